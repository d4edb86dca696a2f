// The latest take and its edits, in the browser's own storage.

import { VERSION, migrated } from "./migration.js";
import { Take } from "./take.js";

const DATABASE_VERSION = 1;
const STORE = "latest";

let opening;

function database() {
  return (opening ??= new Promise((resolve, reject) => {
    const request = indexedDB.open("cochlea", DATABASE_VERSION);
    request.onupgradeneeded = () => request.result.createObjectStore(STORE);
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  }));
}

// What `work` returns, once all that it has asked of the store is done.
async function transact(mode, work) {
  const transaction = (await database()).transaction(STORE, mode);
  const result = work(transaction.objectStore(STORE), transaction);
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  return result;
}

// The recording is large, so it is written only if the store has another, as from another tab.
export function keep({ recording, view, states, edited }) {
  return transact("readwrite", (store) => {
    const stored = store.get("id");
    stored.onsuccess = () => {
      if (stored.result === recording.id) return;
      store.put(recording.id, "id");
      store.put(recording, "recording");
    };
    store.put({ version: VERSION, view, states, edited }, "edits");
  });
}

export async function restore() {
  const [recording, edits] = await transact("readonly", (store) => [store.get("recording"), store.get("edits")]);
  const kept = recording.result && edits.result && migrated(edits.result, recording.result);
  return kept && new Take(recording.result, kept);
}

export const discard = () => transact("readwrite", (store) => store.clear());
