import type { Emulator } from "../../../emulator/emulator.js";
import { Purpose, streamKey } from "../../../emulator/random.js";
import type { StageChoice } from "../../../firmware/controller.js";
import type { Context } from "../../../firmware/runtime/context.js";
import { streamWord } from "../../../hal/bits.js";
import { need } from "../../base/input-error.js";
import { DESIGN, type Design } from "../../config/design.js";
import type { Config } from "../../config/schema.js";
import type { Mounted } from "../rig.js";
import type { Claimed } from "./claimed.js";
import { checkPorts, portGroupsOf, strobePorts } from "./contract/ports.js";
import { type Role, roleAmong } from "./contract/roles.js";
import { strapsOf, strapValues } from "./contract/straps.js";
import type { Mounting } from "./harness.js";
import { HostWatch } from "./host-watch.js";
import { InPlace } from "./in-place.js";
import { LockStep } from "./lock-step.js";
import { RtlTally } from "./tally.js";
import { type Build, buildOf } from "./verilator/build.js";
import { Model } from "./verilator/model.js";

/** The design that a configuration names, for one rig. Undefined if it names none. */
export function mountOf(config: Config, options: { needsCounts?: boolean } = {}): Mounted | undefined {
  const design = config[DESIGN];
  return design && new RtlMount(design, config, options.needsCounts ?? false);
}

/** Puts a design into each controller that a rig boots. */
class RtlMount implements Mounted {
  readonly tally: RtlTally;

  private readonly role: Role;
  private readonly build: Build;
  private host: HostWatch | undefined = undefined;
  private boots = 0;

  constructor(
    private readonly design: Design,
    private readonly config: Config,
    /** Whether a report will be made from the unit's counters. */
    private readonly needsCounts: boolean,
  ) {
    this.role = roleAmong(config, design);
    this.build = buildOf(design);
    const { name, top } = design;
    this.tally = new RtlTally({ design: name, top, implements: this.role.label, isLockStep: config.cosim.lockStep });
  }

  install(stages: StageChoice, emulator: Emulator): StageChoice {
    const { role, tally, design } = this;
    const Harness = this.config.cosim.lockStep ? LockStep : InPlace;
    this.host ??= new HostWatch(emulator.settings.geometry.linesPerPage, () => !emulator.dram.undoLog);
    const { host } = this;
    const { leveler, ...others } = role.install(stages, (context, below, create) => {
      const powerOn: Mounting["powerOn"] = (claimed) => this.powerOn(context, claimed);
      return new Harness({ role, label: design.label, emulator, tally, host, powerOn }, context, below, create).unit;
    });
    return { ...others, leveler: { ...leveler, create: (...parts) => host.watch(leveler.create(...parts)) } };
  }

  private powerOn(context: Context, reported: Claimed): ReturnType<Mounting["powerOn"]> {
    const { design, role, config, build } = this;
    const straps = strapsOf(context, config.stages?.[design.role.name]);
    if (this.boots === 0) {
      checkPorts(design.label, build.ports, portGroupsOf(role, reported), straps);
      if (this.needsCounts && !config.cosim.lockStep) this.checkCounts(reported);
    }
    const seed = streamWord(streamKey(config.seed, Purpose.rtl), this.boots++);
    const setup = {
      design,
      role,
      reported,
      seed,
      settings: config.cosim,
      straps: strapValues(design, build.ports, straps),
    };
    return { model: new Model(build, seed), setup };
  }

  private checkCounts({ counters, pageStates }: Claimed): void {
    const names = [...strobePorts("count", counters), ...strobePorts("enter", pageStates)];
    const missing = names.find((name) => !this.build.ports.some((port) => port.name === name));
    need(!missing, `${this.design.label} lacks the output ${missing}, without which the report would be wrong`);
  }
}
