export class OutOfEmulatorMemory extends Error {
  override readonly name = "OutOfEmulatorMemory";
}
