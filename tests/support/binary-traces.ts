/** ChampSim's records, laid out as its trace_instruction.h has them. Each instruction is `{ loads, stores }`. */
export function champsimTrace(instructions, isCloudsuite = false) {
  const [bytes, storesAt, loadsAt] = isCloudsuite ? [96, 24, 56] : [64, 16, 32];
  const trace = Buffer.alloc(bytes * instructions.length);
  for (const [index, { loads = [], stores = [] }] of instructions.entries()) {
    const record = trace.subarray(bytes * index);
    record.writeBigUInt64LE(BigInt(0x400000 + 4 * index));
    record.set([index % 2, 0, 26, 6, 25, 26, 6, 3], 8);
    for (const [slot, address] of loads.entries()) record.writeBigUInt64LE(BigInt(address), loadsAt + 8 * slot);
    for (const [slot, address] of stores.entries()) record.writeBigUInt64LE(BigInt(address), storesAt + 8 * slot);
  }
  return trace;
}

function varint(value) {
  return value < 128 ? [value] : [128 + (value % 128), ...varint(Math.floor(value / 128))];
}

function message(fields, start = []) {
  const body = [...start, ...Object.entries(fields).flatMap(([field, value]) => [8 * field, ...varint(value)])];
  return [...varint(body.length), ...body];
}

/** Each packet is `[tick, command, address, size]`. The header's fields go by their numbers. */
export function gem5Trace(packets, header = { 3: 1e12 }) {
  const messages = packets.flatMap(([tick, command, address, size]) =>
    message({ 1: tick, 2: command, 3: address, 4: size }),
  );
  return Buffer.from([...Buffer.from("gem5"), ...message(header, [10, 1, 0x61]), ...messages]);
}

const INSTRUCTIONS = [{}, { loads: [0, 0x1047], stores: [0x1047] }, {}, { stores: [0, 0xffffffffff600000n] }, {}];
const ACCESSES = ["R 4160 2", "W 4160 0", "W 281474966224896 2"];

/** A short trace in each binary format, and its requests. */
export const BINARY_SAMPLES = {
  champsim: [champsimTrace(INSTRUCTIONS), ...ACCESSES],
  "champsim-cloudsuite": [champsimTrace(INSTRUCTIONS, true), ...ACCESSES],
  // As Google's protobuf encodes a ReadSharedReq, a WritebackDirty, a CleanEvict, a ReadReq and a SwapReq.
  gem5: [
    Buffer.from(
      "67656d35310a0570726f62651880a094a58d1d22210800121d73797374656d2e637075302e6463616368652e70726566657463686572" +
        "1808e8071019188020204028800230858080808080808080011c08c41310071880808080802020402880023085808080808080808001" +
        "1708b817100a1840204028800230858080808080808080012208a11f10011846200428800230858080808080808080013880808088f8" +
        "ffffffff0118088827102218800120082880023085808080808080808001",
      "hex",
    ),
    ...["R 4096 0", "W 1099511627776 1500", "R 70+4 3001", "R 128+8 4000", "W 128+8 4000"],
  ],
};

/** The text "0x40 R\n0x80 W\n", as each program packs it. */
export const COMPRESSED_SAMPLES = Object.fromEntries(
  Object.entries({
    xz: "/Td6WFoAAATm1rRGAgAhARYAAAB0L+WjAQANMHg0MCBSCjB4ODAgVwoAAAAysxFCCGw4JwABJg4IG+AEH7bzfQEAAAAABFla",
    zstd: "KLUv/QRYcQAAMHg0MCBSCjB4ODAgVwpwn0Mj",
    bzip2: "QlpoOTFBWSZTWY9NbTYAAANagAAQQABEQBCAAEAgADEMCBKBiN8JohBHi7kinChIR6a2mwA=",
  }).map(([name, base64]) => [name, [Buffer.from(base64, "base64"), "R 64 0", "W 128 0"]]),
);
