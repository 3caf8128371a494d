import { type DataType, type Field, simpleString } from "../plan/data-type.js";

export class StructType {
  readonly fields: readonly {
    readonly name: string;
    readonly dataType: { simpleString(): string };
    readonly nullable: boolean;
  }[];

  constructor(fields: readonly Field[]) {
    const wrap = (type: DataType): { simpleString(): string } => ({ simpleString: () => simpleString(type) });
    this.fields = fields.map(({ name, type, nullable }) => ({ name, dataType: wrap(type), nullable }));
  }
}
