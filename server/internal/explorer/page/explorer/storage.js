// The browser's storage, which may be blocked or full, and may hold anything.

// One host can have several servers under different paths, and each has its own work.
const prefix = `gql2dql:${location.pathname}:`;

class Store {
  // Where storage is blocked, even naming it throws. So it is given as a function.
  constructor(area) {
    this.area = area;
  }

  // keys returns the keys that start with a text.
  keys(start) {
    try {
      const own = Object.keys(this.area()).filter((key) => key.startsWith(prefix + start));
      return own.map((key) => key.slice(prefix.length));
    } catch {
      return [];
    }
  }

  read(key) {
    try {
      return this.area().getItem(prefix + key) ?? undefined;
    } catch {
      return undefined;
    }
  }

  // write returns "full" or "blocked" if it fails.
  write(key, text) {
    try {
      this.area().setItem(prefix + key, text);
      return undefined;
    } catch (error) {
      return error.name === "QuotaExceededError" ? "full" : "blocked";
    }
  }

  remove(key) {
    try {
      this.area().removeItem(prefix + key);
    } catch {
      // Blocked storage holds nothing to remove.
    }
  }
}

// lasting is shared by all windows, and outlasts them. perWindow belongs to this one, and outlasts only a reload or Back.
export const lasting = new Store(() => localStorage);
export const perWindow = new Store(() => sessionStorage);

// parsed returns the value of a stored text, or nothing if it is missing or damaged.
export function parsed(text) {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}
