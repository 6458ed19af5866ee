// Writes the files in parquet/ with the Rust Arrow project's writer. Copy it to an empty folder and run
//   npm install parquet-wasm@0.8.0 apache-arrow@21.2.0 && node parquet_fixtures.mjs
// The values are those of numpy_fixtures.py.
import { mkdirSync, writeFileSync } from "node:fs";
import * as arrow from "apache-arrow";
import * as parquet from "parquet-wasm/node";

const { Field, FixedSizeList, Float16, Float32, Float64, Int8, Int64, List, Struct, Uint8, Uint64, Utf8 } = arrow;
const { Compression, Encoding, WriterVersion } = parquet;

const grid = (value) => [0, 1, 2, 3, 4].map((r) => [0, 1, 2].map((c) => value(3 * r + c)));
const floats = grid((n) => 1.25 * n - 4);
const column = (c) => floats.map((row) => row[c]);
const replaced = (r, row) => floats.with(r, row);
const vector = arrow.vectorFromArray;
const list = (rows, type, leaf = "element") => vector(rows, new List(new Field(leaf, type, true)));

function write(name, columns, configure = (builder) => builder) {
  const table = parquet.Table.fromIPCStream(arrow.tableToIPC(new arrow.Table(columns), "stream"));
  const builder = new parquet.WriterPropertiesBuilder().setStatisticsEnabled(parquet.EnabledStatistics.Chunk);
  writeFileSync(`parquet/${name}.parquet`, parquet.writeParquet(table, configure(builder).build()));
}

mkdirSync("parquet", { recursive: true });

write("columns", {
  id: vector([7n, 0n, 2n ** 64n - 1n, 2n ** 53n + 1n, 12n], new Uint64()),
  name: vector(["a", "b", null, "d", "e"], new Utf8()),
  item: list(floats, new Float32(), "item"),
  element: list(floats, new Float64()),
  half: list(floats, new Float16()),
  fixed: vector(floats, new FixedSizeList(3, new Field("item", new Float32(), false))),
  unsigned: list(grid((n) => 17 * n + 3), new Uint8()),
  signed: list(grid((n) => 17 * n - 120), new Int8()),
  x: vector(column(0), new Float64()),
  y: vector(column(1), new Float32()),
  z: vector(column(2), new Float64()),
  decimal: arrow.makeVector(arrow.makeData({
    type: new arrow.Decimal(2, 20, 128),
    length: 5,
    data: new Uint32Array(Int32Array.from(column(0).flatMap((x) => [100 * x, ...Array(3).fill(x < 0 ? -1 : 0)])).buffer),
  })),
  point: vector(
    floats.map(([x, y, z]) => ({ x, y, z })),
    new Struct(["x", "y", "z"].map((name) => new Field(name, new Float64(), true))),
  ),
}, (b) => b.setCompression(Compression.SNAPPY));

write("faults", {
  null_row: list(replaced(3, null), new Float32()),
  null_value: list(replaced(2, [1, null, 3]), new Float32()),
  empty_row: list(replaced(1, []), new Float32()),
  ragged: list(replaced(4, [1, 2]), new Float32()),
  nan: list(replaced(3, [1, 2, NaN]), new Float32()),
  null_scalar: vector(column(0).with(2, null), new Float64()),
  negative: vector([1n, 2n, -3n, 4n, 5n], new Int64()),
  nested: list(floats.map((row) => [row]), new List(new Field("element", new Float32(), true))),
}, (b) => b.setMaxRowGroupSize(2));

const one = { id: vector([0n, 1n, 2n, 3n, 4n], new Int64()), embedding: list(floats, new Float32()) };
write("f_plain", one, (b) => b.setDictionaryEnabled(false));
write("f_groups_snappy", one, (b) => b.setMaxRowGroupSize(2).setCompression(Compression.SNAPPY));
write("f_pages_gzip", one, (b) => b.setDataPageSizeLimit(1).setWriteBatchSize(1).setCompression(Compression.GZIP));
write("f_v2_zstd", one, (b) => b.setWriterVersion(WriterVersion.V2).setCompression(Compression.ZSTD));
write("f_split_lz4", { embedding: one.embedding }, (b) =>
  b.setDictionaryEnabled(false).setEncoding(Encoding.BYTE_STREAM_SPLIT).setCompression(Compression.LZ4_RAW));
write("constant", { embedding: list(Array(2000).fill([0.5, 0.5, 0.5]), new Float32()) });
