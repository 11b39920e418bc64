// Types of the dashboard's scripts, for the type check alone. contract.d.ts is made from the contract for it.

type Api = import("./contract").components["schemas"];

/** What an element can hold. False and nothing are left out. */
type Child = Node | string | false | null | undefined | readonly Child[];

/** Values of a query. Those that are undefined or empty are left out. */
type Query = Record<string, string | number | boolean | readonly (string | number)[] | undefined>;

type Colour = "blue" | "orange" | "teal" | "purple" | "grey" | "red";
type Tone = "green" | "yellow" | "amber" | "red" | "";

/** One series of a chart, with a value or a gap at each place of the horizontal axis. */
interface Layer {
  name: string;
  colour: Colour;
  kind: "line" | "bars" | "dots" | "band";
  values: readonly (number | null | undefined)[];
  /** The other edge of a band. */
  upper?: readonly (number | null | undefined)[];
}

/** A horizontal axis. */
interface Axis {
  title: string;
  /** The position of each place, ascending. */
  at(index: number): number;
  label(index: number): string;
  /** At most count marks between two places. */
  ticks(first: number, last: number, count: number): { at: number; label: string }[];
}

/** How figures in the units of some returns are written. */
interface Scale {
  name: string;
  show(value: number | null | undefined): string;
  tick(value: number): string;
}

interface Column<Row> {
  title: string;
  cell(row: Row): Child;
  kind?: "number" | "prose";
}

/** A page gets the rest of its address, and returns its content. */
type Page = (ref: string, query: URLSearchParams) => Child | Promise<Child>;
type FetchedPage = (ref: string, query: URLSearchParams) => Promise<Child>;
