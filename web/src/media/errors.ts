// Lets an error keep its explanation on the way from a worker. Both sides import this.

import { transferHandlers } from "comlink";
import { PageError, explain } from "../common/failure";
import type { Failure } from "../common/failure";

transferHandlers.set("throw", {
  canHandle: transferHandlers.get("throw")!.canHandle.bind(undefined),
  serialize: (thrown) => [explain((thrown as { value: unknown }).value), []],
  deserialize(failure) {
    throw new PageError(failure as Failure);
  },
});
