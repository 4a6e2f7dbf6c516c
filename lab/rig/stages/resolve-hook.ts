import { readFileSync } from "node:fs";
import type { ResolveFnOutput, ResolveHook, ResolveHookContext } from "node:module";

// These let a firmware file lie in any folder: it gets the chalco that is running, and needs no `package.json`.

export type SyncResolveHook = (
  specifier: string,
  context: ResolveHookContext,
  next: (specifier: string, context: ResolveHookContext) => ResolveFnOutput,
) => ResolveFnOutput;

/** For `module.register`. */
export const resolve: ResolveHook = async (specifier, context, next) =>
  withFormat(await next(specifier, contextFor(specifier, context)));

/** For `module.registerHooks`. */
export const resolveSync: SyncResolveHook = (specifier, context, next) =>
  withFormat(next(specifier, contextFor(specifier, context)));

function contextFor(specifier: string, context: ResolveHookContext): ResolveHookContext {
  const isOurs = specifier === "chalco" || specifier.startsWith("chalco/");
  return isOurs ? { ...context, parentURL: import.meta.url } : context;
}

function withFormat(resolved: ResolveFnOutput): ResolveFnOutput {
  return resolved.format !== "module" && isUsersModule(new URL(resolved.url))
    ? { ...resolved, format: "module" }
    : resolved;
}

function isUsersModule(url: URL): boolean {
  if (url.protocol !== "file:" || !/\.[jt]s$/.test(url.pathname) || url.pathname.includes("/node_modules/"))
    return false;
  return /^\s*(import|export)[\s{*]/m.test(readFileSync(url, "utf8"));
}
