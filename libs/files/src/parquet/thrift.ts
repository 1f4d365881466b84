import { tooLarge } from '@assay/problem-details';
import { readVarInt } from 'hyparquet/src/thrift.js';

export const readerOf = (bytes: Uint8Array) => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength),
  offset: 0,
});

const TYPE = { stop: 0, false: 2, byte: 3, double: 7, binary: 8, list: 9, struct: 12 };
const MAX_DEPTH = 16;

/**
 * Walks over a footer or a page's header, which are in Thrift's compact encoding, and throws unless
 * all of it is there. The library makes room for a list before it finds that the list is missing.
 */
export function checkThrift(bytes: Uint8Array, maxValues: number): void {
  const reader = readerOf(bytes);
  const byte = () => reader.view.getUint8(reader.offset++);
  const length = () => readVarInt(reader) >>> 0;
  let values = 0;

  function skip(type: number, depth: number): void {
    if (depth > MAX_DEPTH) throw new Error('its description nests too deeply');
    if (++values > maxValues)
      throw tooLarge(
        `The Parquet file has more than ${maxValues} values in its footer or a header: split it, or write it with larger row groups`,
      );
    if (type === TYPE.struct)
      for (let field = byte(); (field & 15) !== TYPE.stop; field = byte()) {
        // The field's number follows if it is not in the high bits.
        if (field >> 4 === 0) length();
        skip(field & 15, depth + 1);
      }
    else if (type === TYPE.list) {
      const head = byte();
      // A field's type holds its boolean, but in a list each takes a byte.
      const each = Math.max(head & 15, TYPE.byte);
      for (let left = head >> 4 === 15 ? length() : head >> 4; left > 0; left--)
        skip(each, depth + 1);
    } else if (type === TYPE.binary) {
      const size = length();
      reader.offset += size;
    } else if (type === TYPE.double) reader.offset += 8;
    else if (type === TYPE.byte) byte();
    else if (type > TYPE.false) length();
    if (reader.offset > bytes.length) throw new Error('its description ends early');
  }
  skip(TYPE.struct, 0);
}
