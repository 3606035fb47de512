import type { Live } from "chat-rooms-client";

export function until<State>(live: Live<State>, isDone: (state: State) => unknown): Promise<State> {
  return new Promise((resolve) => live.subscribe((state) => isDone(state) && resolve(state)));
}
