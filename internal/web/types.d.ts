// Types of the dashboard's scripts, for the type check alone. contract.d.ts is made from the contract for it.

type Api = import("./contract").components["schemas"];
type Model = Api["Model"];
type Backtest = Api["Backtest"];
type Job = Api["Job"];

/** The lists that the API gives by pages, under the names that a page has them. */
type Listed = Pick<Api["ModelPage"], "models"> & Pick<Api["PortfolioPage"], "portfolios"> &
  Pick<Api["BacktestPage"], "backtests"> & Pick<Api["BatchPage"], "batches"> &
  Pick<Api["BatchResultPage"], "results"> & Pick<Api["EventPage"], "events">;

/** The server writes this module from its tables of models and methods: see catalog.go. */
declare module "*/catalog.js" {
  const catalog: {
    variances: Api["VolatilityType"][];
    methods: { name: Api["Method"]; needsModel: boolean; onePeriod: boolean }[];
  };
  export default catalog;
}

/** What an element can hold. False and nothing are left out. */
type Child = Node | string | false | null | undefined | readonly Child[];

/** Values of a query. Those that are undefined or empty are left out. */
type Query = Record<string, string | number | boolean | readonly (string | number)[] | undefined>;

/** The names that lead to an input of a request, such as ["data", "exclude"]. */
type InputPath = readonly string[];

/** A number that may be undefined, as a gap in a series is. */
type Figure = number | null | undefined;

type Colour = "blue" | "orange" | "teal" | "purple" | "grey" | "red";
type Tone = "green" | "yellow" | "amber" | "red" | "";
type Tile = [title: string, figure: Child, detail?: Child];

/** A file to save: its button's label, its route, and its name if the answer gives none. */
type Download = [label: string, route: string, name: string];

/** One series of a chart, with a value or a gap at each place of the horizontal axis. */
interface Layer {
  name: string;
  colour: Colour;
  kind: "line" | "bars" | "dots" | "band";
  values: readonly Figure[];
  /** The other edge of a band. */
  upper?: readonly Figure[];
}

/** A horizontal axis. */
interface Axis {
  title: string;
  /** The position of each place, ascending. */
  at(index: number): number;
  label(index: number): string;
  /** At most count marks between two places. */
  ticks(first: number, last: number, count: number): Tick[];
}

interface Tick {
  at: number;
  label: string;
}

/** The places of a chart that are in view, and where they lie on the canvas, in CSS pixels. */
interface Frame {
  first: number;
  last: number;
  top: number;
  bottom: number;
  x(index: number): number;
  y(value: number): number;
}

/** How figures in the units of some returns are written. */
interface Scale {
  name: string;
  format(value: Figure): string;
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

/** The parts of a model's page that differ between one series and several. */
interface Panels {
  risk: Child;
  evidence: Child;
}
