declare module "unbzip2-stream/lib/bzip2.js" {
  /** Gives the next so many bits. With null, it moves on to a whole byte. */
  type Bits = (count: number | null) => number;

  const bzip2: {
    /** Returns the size of a block, in 100,000 bytes. */
    header(bits: Bits): number;
    /** Unpacks one block. Returns the stream's CRC so far, or null at its end. */
    decompress(bits: Bits, put: (byte: number) => void, room: Int32Array, size: number, crc: number): number | null;
  };
  export default bzip2;
}
