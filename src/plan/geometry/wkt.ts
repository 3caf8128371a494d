// Well-known text. Values are converted wherever rows are, so this cannot wait for a library to load.
import {
  blaming,
  DEEPEST_COLLECTION,
  GEOMETRY_KINDS,
  type Geometry,
  GeometryFault,
  hasZ,
  isSingle,
  membersOf,
  type Position,
  wellFormed,
} from "./shape.js";

const TOKEN = /\s*([(),]|[^\s(),]*)/y;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

class WktParser {
  readonly #text: string;
  #token = "";
  #end = 0;

  constructor(text: string) {
    this.#text = text;
    this.#advance();
  }

  whole(): Geometry {
    const geometry = this.#geometry(0);
    if (this.#token !== "") throw this.#expected("the end");
    return geometry;
  }

  #geometry(depth: number): Geometry {
    if (depth > DEEPEST_COLLECTION) throw new GeometryFault(`it is nested more than ${DEEPEST_COLLECTION} deep`);
    const [, name, suffix] = /^(.*?)(ZM|Z|M)?$/.exec(this.#token.toUpperCase()) as RegExpExecArray;
    const type = GEOMETRY_KINDS.find((kind) => kind.toUpperCase() === name);
    if (!type) throw this.#expected("a type such as POINT or POLYGON");
    this.#advance();
    if ((suffix ?? ["ZM", "Z", "M"].find((word) => this.#accept(word)))?.endsWith("M"))
      throw new GeometryFault("it has M coordinates, which Millrace does not hold");
    const point = (): Position => this.#point();
    const path = (): Position[] => this.#list(() => this.#position());
    const paths = (): Position[][] => this.#list(path);
    switch (type) {
      case "Point":
        return { type, coordinates: point() };
      case "LineString":
        return { type, coordinates: path() };
      case "MultiPoint":
        return { type, coordinates: this.#list(() => (NUMBER.test(this.#token) ? this.#position() : point())) };
      case "Polygon":
      case "MultiLineString":
        return { type, coordinates: paths() };
      case "MultiPolygon":
        return { type, coordinates: this.#list(paths) };
      case "GeometryCollection":
        return { type, geometries: this.#list(() => this.#geometry(depth + 1)) };
    }
  }

  #point(): Position {
    const positions = this.#list(() => this.#position());
    if (positions.length > 1) throw new GeometryFault(`a point has ${positions.length} positions`);
    return positions[0] ?? [];
  }

  #list<Item>(item: () => Item): Item[] {
    if (this.#accept("EMPTY")) return [];
    if (!this.#accept("(")) throw this.#expected("( or EMPTY");
    const items = [item()];
    while (this.#accept(",")) items.push(item());
    if (!this.#accept(")")) throw this.#expected("a comma or )");
    return items;
  }

  #position(): Position {
    const position: Position = [];
    while (position.length < 3 && NUMBER.test(this.#token)) {
      position.push(Number(this.#token));
      this.#advance();
    }
    if (position.length < 2) throw this.#expected("a number");
    // A position with no z is written so, in a geometry whose other positions have one.
    if (position.length === 2) this.#accept("NAN");
    return position;
  }

  #accept(token: string): boolean {
    const found = this.#token.length === token.length && this.#token.toUpperCase() === token;
    if (found) this.#advance();
    return found;
  }

  #advance(): void {
    TOKEN.lastIndex = this.#end;
    this.#token = (TOKEN.exec(this.#text) as RegExpExecArray)[1];
    this.#end = TOKEN.lastIndex;
  }

  #expected(wanted: string): GeometryFault {
    const found = this.#token === "" ? "the text ends" : `it has "${this.#token.slice(0, 30)}"`;
    return new GeometryFault(`${wanted} is needed at character ${this.#end - this.#token.length + 1}, where ${found}`);
  }
}

export function parseWkt(text: string): Geometry {
  return blaming(
    "WKT",
    () => text,
    () => wellFormed(new WktParser(text).whole()),
  );
}

/** The shortest digits that give the number back, with no exponent. */
function plainNumber(number: number): string {
  const text = String(number);
  if (!text.includes("e")) return text;
  const [, sign, whole, fraction = "", power] = /^(-?)(\d)(?:\.(\d+))?e(.+)$/.exec(text) as RegExpExecArray;
  const [digits, exponent] = [whole + fraction, Number(power)];
  return sign + (exponent < 0 ? `0.${"0".repeat(-exponent - 1)}${digits}` : digits.padEnd(exponent + 1, "0"));
}

export function wktOf(geometry: Geometry, withZ = hasZ(geometry)): string {
  const list = (items: readonly string[]): string => (items.length > 0 ? `(${items.join(", ")})` : "EMPTY");
  const position = ([x, y, z = Number.NaN]: Position): string =>
    (withZ ? [x, y, z] : [x, y]).map(plainNumber).join(" ");
  const path = (positions: readonly Position[]): string => list(positions.map(position));
  const body = (part: Geometry): string => {
    if (part.type === "GeometryCollection") return list(part.geometries.map((member) => wktOf(member, withZ)));
    if (!isSingle(part)) return list(membersOf(part).map(body));
    if (part.type === "Point") return path(part.coordinates.length > 0 ? [part.coordinates] : []);
    return part.type === "Polygon" ? list(part.coordinates.map(path)) : path(part.coordinates);
  };
  return `${geometry.type.toUpperCase()} ${withZ ? "Z" : ""}${body(geometry)}`.replace("ZEMPTY", "Z EMPTY");
}
