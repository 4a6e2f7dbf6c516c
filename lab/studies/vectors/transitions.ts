import { ControllerHalted } from "../../../emulator/halt.js";
import { EmulatedMonitor } from "../../../emulator/monitor.js";
import { EmulatedSram } from "../../../emulator/sram.js";
import { RequestClock } from "../../../emulator/timing/request-clock.js";
import { Machine } from "../../../firmware/runtime/machine.js";
import { NONE } from "../../../hal/geometry.js";
import type { MachineModule } from "../../rig/rtl/verilog/machines.js";
import { HexTable } from "./hex-table.js";

/** Every state with every event that the ports can carry, as the firmware's own compiled table takes them. */
export function machineTransitions({ declaration }: Machine, module: MachineModule): HexTable {
  const { stateBits, eventBits, rowBits } = module;
  const table = new HexTable(module.vectors, "every state with every event", {
    stimulus: { state: stateBits, event: eventBits },
    expected: { nextState: stateBits, valid: 1, row: rowBits },
  });
  let taken = NONE;
  const takeRow = (row: number) => (): number => {
    taken = row;
    return NONE;
  };
  const sram = new EmulatedSram(Number.POSITIVE_INFINITY);
  const rows = declaration.rows.map((row, index) => ({ ...row, cb: takeRow(index) }));
  const machine = new Machine(
    { sram, monitor: new EmulatedMonitor(new RequestClock()), machines: [] },
    { ...declaration, rows },
  );
  const registers = sram.registerFile(`${declaration.name}.state`) as { state: number };

  for (let state = 0; state < machine.stateNames.length; state++) {
    for (let event = 0; event < 2 ** eventBits; event++) {
      registers.state = state;
      taken = NONE;
      try {
        machine.run(event);
      } catch (error) {
        if (!(error instanceof ControllerHalted)) throw error;
      }
      table.add({ state, event, nextState: registers.state, valid: taken !== NONE, row: Math.max(taken, 0) });
    }
  }
  return table;
}
