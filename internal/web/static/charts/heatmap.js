// A matrix of correlations, in colours.

import { h } from "../dom.js";
import { fixed } from "../format.js";
import { Plot, clamp, colour } from "./canvas.js";

const help = "Correlations. Arrow keys read the values, and Enter shows a pair over time.";
const caption = "Blue is +1 and orange −1. Choose a cell to see that pair over time.";
const longestLabel = 12;
/** The least side of a cell, in pixels, for a name beside each. */
const labelledCell = 11;
/** The least side of a cell, in pixels, for a figure in it. */
const numberedCell = 40;

/** @typedef {{margin: number, cell: number}} Grid The width of the labels and the side of a cell, in pixels. */

/** @type {(name: string) => string} */
const shortened = (name) => (name.length > longestLabel ? `${name.slice(0, longestLabel - 1)}…` : name);

/** @type {(ctx: CanvasRenderingContext2D, grid: Grid, matrix: readonly (readonly number[])[]) => void} */
function paintCells(ctx, { margin, cell }, matrix) {
  const colours = { up: colour("blue"), down: colour("orange"), ink: colour("ink"), inkOnStrong: colour("card") };
  const gap = cell > labelledCell ? 1 : 0;
  ctx.textAlign = "center";
  matrix.forEach((values, i) => values.forEach((value, j) => {
    ctx.fillStyle = value < 0 ? colours.down : colours.up;
    ctx.globalAlpha = Math.abs(value);
    ctx.fillRect(margin + j * cell, i * cell, cell - gap, cell - gap);
    ctx.fillStyle = Math.abs(value) > 0.7 ? colours.inkOnStrong : colours.ink;
    ctx.globalAlpha = 1;
    if (cell >= numberedCell) ctx.fillText(fixed(value), margin + (j + 0.5) * cell, (i + 0.5) * cell);
  }));
}

// Writes as many of the labels as fit, left of the rows and upright under the columns.
/** @type {(ctx: CanvasRenderingContext2D, grid: Grid, labels: string[]) => void} */
function paintLabels(ctx, { margin, cell }, labels) {
  ctx.fillStyle = colour("muted");
  ctx.textAlign = "right";
  for (let i = 0; i < labels.length; i += Math.ceil(labelledCell / cell)) {
    ctx.fillText(labels[i], margin - 5, Math.max(6, (i + 0.5) * cell));
    ctx.save();
    ctx.translate(margin + (i + 0.5) * cell, labels.length * cell + 5);
    ctx.rotate(-Math.PI / 2);
    ctx.fillText(labels[i], 0, 0);
    ctx.restore();
  }
}

/**
 * Makes a heat map that is read by pointer or keyboard.
 * @param {readonly string[]} names
 * @param {readonly (readonly number[])[]} matrix
 * @param {(first: string, second: string) => void} choose gets the pair that is clicked or entered
 * @returns {HTMLElement}
 */
export function heatMap(names, matrix, choose) {
  const labels = names.map(shortened);
  const grid = { margin: 0, cell: 1 };
  // The cursor's cell.
  let row = 0;
  let column = 1;
  const plot = new Plot(help, (ctx, width) => {
    grid.margin = 8 + Math.max(...labels.map((label) => ctx.measureText(label).width));
    grid.cell = (width - grid.margin) / names.length;
    ctx.textBaseline = "middle";
    paintCells(ctx, grid, matrix);
    paintLabels(ctx, grid, labels);
  });
  const { element } = plot;
  element.classList.add("square");
  element.classList.toggle("few", names.length <= 6);
  plot.cursor.classList.add("cell");

  /** @type {(i: number, j: number) => void} */
  function point(i, j) {
    row = clamp(Math.floor(i), 0, names.length - 1);
    column = clamp(Math.floor(j), 0, names.length - 1);
    const { margin, cell } = grid;
    const box = { left: margin + column * cell, top: row * cell, width: cell, height: cell };
    plot.point(box, box.left, [`${names[row]} and ${names[column]}`, `Correlation: ${fixed(matrix[row][column])}`]);
  }

  function chooseCurrent() {
    if (row !== column) choose(names[row], names[column]);
  }

  element.onpointermove = element.onpointerdown = ({ offsetX, offsetY }) =>
    point(offsetY / grid.cell, (offsetX - grid.margin) / grid.cell);
  element.onclick = chooseCurrent;
  element.onfocus = () => point(row, column);
  element.onblur = () => plot.hideCursor();
  element.onpointerleave = (event) => {
    if (event.pointerType === "mouse") plot.hideCursor();
  };
  element.onkeydown = (event) => {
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
  return h("figure", "", h("figcaption", "legend", caption), element);
}
