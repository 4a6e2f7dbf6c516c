import type { Leveler } from "../../../firmware/leveling/leveler.js";
import type { Line } from "../../../firmware/stage.js";
import type { Status } from "../../../hal/status.js";

/** A line that the controller's top stage is asked for. */
export interface HostLine {
  readonly isWrite: boolean;
  readonly page: number;
  readonly line: number;
  readonly data: Line;
}

export interface LevelerListener {
  asked(line: HostLine): void;
  answered(line: HostLine, status: Status): void;
}

/** Has a leveler tell a listener of each line, whoever asks for it. */
export function tapLeveler(leveler: Leveler, listener: LevelerListener): void {
  const [read, write] = [leveler.read.bind(leveler), leveler.write.bind(leveler)];
  const told = (line: HostLine, serve: () => Status): Status => {
    listener.asked(line);
    const status = serve();
    listener.answered(line, status);
    return status;
  };
  leveler.read = (page, line, data) => told({ isWrite: false, page, line, data }, () => read(page, line, data));
  leveler.write = (page, line, data, continues) =>
    told({ isWrite: true, page, line, data }, () => write(page, line, data, continues));
}
