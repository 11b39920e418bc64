// A matrix of correlations, in colours.

import { h } from "../dom.js";
import { fixed } from "../format.js";
import { colour, read, surface } from "./canvas.js";

const longestLabel = 12;
/** The least sizes of a cell, in pixels, for a name beside it and for a figure in it. */
const labelledCell = 11, numberedCell = 40;

/**
 * @param {readonly string[]} names
 * @param {readonly (readonly number[])[]} matrix
 * @param {(first: string, second: string) => void} choose gets the pair that is clicked or entered
 * @returns {HTMLElement}
 */
export function heatMap(names, matrix, choose) {
  const n = names.length, labels = names.map((name) => (name.length > longestLabel ? `${name.slice(0, longestLabel - 1)}…` : name));
  let margin = 0, cell = 1, row = 0, column = 1;
  const { plot, cursor, readout } = surface("Correlations. Arrow keys read the values, and Enter shows a pair over time.", (pen, width) => {
    margin = 8 + Math.max(...labels.map((label) => pen.measureText(label).width));
    cell = (width - margin) / n;
    const [up, down, ink, onColour] = [colour("blue"), colour("orange"), colour("ink"), colour("card")];
    const gap = cell > labelledCell ? 1 : 0;
    [pen.textAlign, pen.textBaseline] = ["center", "middle"];
    matrix.forEach((values, i) => values.forEach((value, j) => {
      [pen.fillStyle, pen.globalAlpha] = [value < 0 ? down : up, Math.abs(value)];
      pen.fillRect(margin + j * cell, i * cell, cell - gap, cell - gap);
      [pen.fillStyle, pen.globalAlpha] = [Math.abs(value) > 0.7 ? onColour : ink, 1];
      if (cell >= numberedCell) pen.fillText(fixed(value), margin + (j + 0.5) * cell, (i + 0.5) * cell);
    }));
    [pen.fillStyle, pen.textAlign] = [colour("muted"), "right"];
    for (let i = 0; i < n; i += Math.ceil(labelledCell / cell)) {
      pen.fillText(labels[i], margin - 5, Math.max(6, (i + 0.5) * cell));
      pen.save();
      pen.translate(margin + (i + 0.5) * cell, n * cell + 5);
      pen.rotate(-Math.PI / 2);
      pen.fillText(labels[i], 0, 0);
      pen.restore();
    }
  });
  plot.classList.add("square");
  plot.classList.toggle("few", n <= 6);
  cursor.classList.add("cell");

  /** @type {(i: number, j: number) => void} */
  function point(i, j) {
    [row, column] = [i, j].map((k) => Math.min(n - 1, Math.max(0, Math.floor(k))));
    cursor.hidden = false;
    Object.assign(cursor.style, { left: `${margin + column * cell}px`, top: `${row * cell}px`, width: `${cell}px`, height: `${cell}px` });
    read(readout, margin + column * cell, [`${names[row]} and ${names[column]}`, `Correlation: ${fixed(matrix[row][column])}`]);
  }
  /** @type {() => unknown} */
  const chooseCurrent = () => row !== column && choose(names[row], names[column]);

  plot.onpointermove = plot.onpointerdown = (event) => point(event.offsetY / cell, (event.offsetX - margin) / cell);
  plot.onclick = chooseCurrent;
  plot.onfocus = () => point(row, column);
  plot.onblur = () => ([cursor.hidden, readout.textContent] = [true, ""]);
  plot.onpointerleave = (event) => event.pointerType === "mouse" && ([cursor.hidden, readout.textContent] = [true, ""]);
  plot.onkeydown = (event) => {
    switch (event.key) {
      case "ArrowLeft": point(row, column - 1); break;
      case "ArrowRight": point(row, column + 1); break;
      case "ArrowUp": point(row - 1, column); break;
      case "ArrowDown": point(row + 1, column); break;
      case "Enter": chooseCurrent(); break;
      default: return;
    }
    event.preventDefault();
  };
  return h("figure", "", h("figcaption", "legend", "Blue is +1 and orange −1. Choose a cell to see that pair over time."), plot);
}
