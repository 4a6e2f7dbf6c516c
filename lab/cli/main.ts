#!/usr/bin/env node
import module from "node:module";

// Node has this cache from 22.8. It serves only what is loaded afterwards, so the program cannot be a static import.
(module as { enableCompileCache?(): unknown }).enableCompileCache?.();

const { runProgram } = await import("./program.js");
await runProgram();
