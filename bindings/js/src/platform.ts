/** Node's own modules. They are looked up and not imported, so that a bundler for browsers never sees them. */
const builtin = (globalThis as { process?: Partial<NodeJS.Process> }).process?.getBuiltinModule;

export const node = builtin && {
  files: () => builtin("node:fs/promises"),
  os: () => builtin("node:os"),
  threads: () => builtin("node:worker_threads"),
};
