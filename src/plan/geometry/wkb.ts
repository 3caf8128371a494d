// Well-known binary. It is written little-endian in the ISO form, and PostGIS's extended form is read too.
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
  pathsOf,
  type SingleGeometry,
  wellFormed,
} from "./shape.js";

const ISO_Z = 1000;
const EXTENDED = { z: 0x80000000, m: 0x40000000, srid: 0x20000000 };
const HEADER_BYTES = 5;
const COUNT_BYTES = 4;

class WkbReader {
  readonly #view: DataView;
  #offset = 0;
  #littleEndian = true;

  constructor(bytes: Uint8Array) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  whole(): Geometry {
    const geometry = this.#geometry(0);
    if (this.#offset < this.#view.byteLength) throw new GeometryFault(`it goes on after byte ${this.#offset}`);
    return geometry;
  }

  #geometry(depth: number): Geometry {
    if (depth > DEEPEST_COLLECTION + 1) throw new GeometryFault(`it is nested more than ${DEEPEST_COLLECTION} deep`);
    const order = this.#view.getUint8(this.#take(1));
    if (order > 1) throw new GeometryFault(`${order} is not a byte order`);
    this.#littleEndian = order === 1;
    const code = this.#integer();
    const iso = code & 0x0fffffff;
    const type = GEOMETRY_KINDS[(iso % ISO_Z) - 1];
    if (!type || iso >= 4 * ISO_Z) throw new GeometryFault(`${iso} is not a type that Millrace holds`);
    if (code & EXTENDED.m || iso > 2 * ISO_Z)
      throw new GeometryFault("it has M coordinates, which Millrace does not hold");
    if (code & EXTENDED.srid) this.#integer();
    const withZ = iso > ISO_Z || (code & EXTENDED.z) !== 0;
    const path = (): Position[] => this.#list(() => this.#position(withZ));
    if (type === "LineString") return { type, coordinates: path() };
    if (type === "Polygon") return { type, coordinates: this.#list(path) };
    if (type === "Point") {
      const position = this.#position(withZ);
      return { type, coordinates: position.every(Number.isNaN) ? [] : position };
    }
    const geometries = this.#list(() => this.#geometry(depth + 1));
    if (type === "GeometryCollection") return { type, geometries };
    const stranger = geometries.find((member) => `Multi${member.type}` !== type);
    if (stranger) throw new GeometryFault(`a ${type} holds a ${stranger.type}`);
    return { type, coordinates: geometries.map((member) => (member as SingleGeometry).coordinates) } as Geometry;
  }

  #list<Item>(item: () => Item): Item[] {
    const items: Item[] = [];
    for (let left = this.#integer(); left > 0; left--) items.push(item());
    return items;
  }

  #position(withZ: boolean): Position {
    const position = [this.#double(), this.#double()];
    const z = withZ ? this.#double() : Number.NaN;
    return Number.isNaN(z) ? position : [...position, z];
  }

  #integer(): number {
    return this.#view.getUint32(this.#take(COUNT_BYTES), this.#littleEndian);
  }

  #double(): number {
    return this.#view.getFloat64(this.#take(8), this.#littleEndian);
  }

  #take(bytes: number): number {
    if (this.#offset + bytes > this.#view.byteLength) throw new GeometryFault("it is cut short");
    this.#offset += bytes;
    return this.#offset - bytes;
  }
}

/** For bytes that `wkbOf` wrote. */
export function readWkb(bytes: Uint8Array): Geometry {
  return new WkbReader(bytes).whole();
}

export function parseWkb(bytes: Uint8Array): Geometry {
  return blaming(
    "WKB",
    () => Buffer.from(bytes).toString("hex").toUpperCase(),
    () => wellFormed(readWkb(bytes)),
  );
}

function sizeOf(geometry: Geometry, positionBytes: number): number {
  if (geometry.type === "Point") return HEADER_BYTES + positionBytes;
  const ringCount = geometry.type === "Polygon" ? COUNT_BYTES : 0;
  const parts = isSingle(geometry)
    ? pathsOf(geometry).map((path) => ringCount + path.length * positionBytes)
    : membersOf(geometry).map((member) => sizeOf(member, positionBytes));
  return parts.reduce((total, size) => total + size, HEADER_BYTES + COUNT_BYTES);
}

export function wkbOf(geometry: Geometry): Uint8Array {
  const dimensions = hasZ(geometry) ? 3 : 2;
  const bytes = Buffer.alloc(sizeOf(geometry, 8 * dimensions));
  let offset = 0;
  const list = <Item>(items: readonly Item[], write: (item: Item) => void): void => {
    offset = bytes.writeUInt32LE(items.length, offset);
    for (const item of items) write(item);
  };
  const position = (at: Position): void => {
    // Adding zero turns -0 into 0, so that equal geometries have equal bytes.
    for (let axis = 0; axis < dimensions; axis++) offset = bytes.writeDoubleLE((at[axis] ?? Number.NaN) + 0, offset);
  };
  const write = (part: Geometry): void => {
    offset = bytes.writeUInt8(1, offset);
    offset = bytes.writeUInt32LE(GEOMETRY_KINDS.indexOf(part.type) + 1 + (dimensions - 2) * ISO_Z, offset);
    if (part.type === "Point") position(part.coordinates);
    else if (part.type === "LineString") list(part.coordinates, position);
    else if (part.type === "Polygon") list(part.coordinates, (ring) => list(ring, position));
    else list(membersOf(part), write);
  };
  write(geometry);
  return bytes;
}
