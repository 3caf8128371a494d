// Generates the files of examples/data/crime at any size. The same size always gives the same bytes.
import fs from "node:fs";
import path from "node:path";

const SAMPLE = path.join(import.meta.dirname, "../../examples/data/crime");
const [WEST, SOUTH, WIDTH, HEIGHT] = [-118.6, 33.8, 0.5, 0.5];
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const OFFENCES = [
  '230,"ASSAULT WITH DEADLY WEAPON, AGGRAVATED ASSAULT"',
  "236,PARTNER - AGGRAVATED ASSAULT",
  "310,BURGLARY",
  "330,BURGLARY FROM VEHICLE",
  "354,THEFT OF IDENTITY",
  "440,THEFT PLAIN - PETTY",
  "510,VEHICLE - STOLEN",
  "624,BATTERY - SIMPLE ASSAULT",
  "740,VANDALISM - FELONY",
];
const CODES = 600;
const STATIONS = 21;
const BLOCKS_A_SIDE = 60;
const BLOCKS_AN_AREA_SIDE = 5;
const ZIP_CODES = 120;

let state = 1;
/** Lehmer's generator, from 0 up to 1. */
function random() {
  state = (state * 48271) % 2147483647;
  return state / 2147483647;
}
const below = (limit) => Math.floor(random() * limit);
/** Small numbers are the commonest. */
const skewed = (limit) => Math.floor(random() ** 3 * limit);
const padded = (number, digits = 2) => String(number).padStart(digits, "0");
const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index));

function crime(id, firstYear) {
  const day = `${firstYear + below(2)} ${MONTHS[below(12)]} ${padded(1 + below(28))}`;
  const date = `${day} ${padded(1 + below(12))}:00:00 ${below(2) ? "AM" : "PM"}`;
  const area = 1 + below(STATIONS);
  const offence = OFFENCES[below(OFFENCES.length)];
  const codes = numbered(below(5), () => padded(skewed(CODES), 4)).join(" ");
  const victim = `${below(90)},${"FMX"[below(3)]},${"HWBOA"[skewed(5)]}`;
  const place = below(200)
    ? `${(SOUTH + random() * HEIGHT).toFixed(4)},${(WEST + random() * WIDTH).toFixed(4)}`
    : "0,0";
  const report = `${id},${date},${date},${100 * below(24)},${area},Area ${area},${100 * area + below(100)},1`;
  return `${report},${offence},${codes},${victim},101,STREET,,,IC,Open,${offence.slice(0, 3)},,,,${100 * below(99)} ELM ST,,${place}\n`;
}

/** Blocks share their corners, which are moved off the grid so that the merged areas have ragged borders. */
function censusBlocks() {
  const along = (index, start, length) =>
    Number((start + ((index + random() * 0.6 - 0.3) / BLOCKS_A_SIDE) * length).toFixed(7));
  const corners = numbered(BLOCKS_A_SIDE + 1, (row) =>
    numbered(BLOCKS_A_SIDE + 1, (column) => [along(column, WEST, WIDTH), along(row, SOUTH, HEIGHT)]),
  );
  const features = numbered(BLOCKS_A_SIDE ** 2, (block) => {
    const [row, column] = [Math.floor(block / BLOCKS_A_SIDE), block % BLOCKS_A_SIDE];
    const [lower, upper] = [corners[row], corners[row + 1]];
    const ring = [lower[column], lower[column + 1], upper[column + 1], upper[column], lower[column]];
    const COMM = `Area ${[row, column].map((index) => padded(Math.floor(index / BLOCKS_AN_AREA_SIDE))).join("-")}`;
    const properties = {
      COMM,
      ZIP: String(90001 + below(ZIP_CODES)),
      POP: 200 + below(2000),
      HOUSING: 50 + below(600),
    };
    return JSON.stringify({ type: "Feature", properties, geometry: { type: "Polygon", coordinates: [ring] } });
  });
  return ["{", '"type": "FeatureCollection", "features": [', features.join(",\n"), "]}"];
}

export function writeCrimeData(folder, rows) {
  const write = (name, lines) => fs.writeFileSync(path.join(folder, name), `${lines.join("\n")}\n`);
  const [header] = fs.readFileSync(path.join(SAMPLE, "crimes-2018-2019.csv"), "utf8").split("\n");
  let id = 0;
  for (const [year, end] of [
    [2018, rows >> 1],
    [2020, rows],
  ]) {
    const name = `crimes-${year}-${year + 1}.csv`;
    write(name, [header]);
    while (id < end)
      fs.appendFileSync(
        path.join(folder, name),
        numbered(Math.min(20_000, end - id), () => crime(++id, year)).join(""),
      );
  }
  fs.copyFileSync(path.join(SAMPLE, "descent-codes.csv"), path.join(folder, "descent-codes.csv"));
  write(
    "mo-codes.txt",
    numbered(CODES, (code) => `${padded(code, 4)} Method number ${code}`).filter((_, code) => code % 7 !== 3),
  );
  const station = (index) => `Station ${padded(index + 1)},${WEST + random() * WIDTH},${SOUTH + random() * HEIGHT}`;
  write("stations.csv", ["DIVISION,X,Y", ...numbered(STATIONS, station)]);
  const income = (index) => `${90001 + index},"$${30 + below(120)},${padded(below(1000), 3)}"`;
  write("income.csv", ["Zip Code,Estimated Median Income", ...numbered(ZIP_CODES, income)]);
  write("census-blocks.geojson", censusBlocks());
}
