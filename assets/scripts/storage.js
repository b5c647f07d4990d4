// What this browser keeps between visits. It may refuse storage, or hold something else under our
// name, and the page works anyway.

export function recall(name) {
  try {
    return JSON.parse(localStorage.getItem(`mlmc-${name}`));
  } catch {
    return null;
  }
}

export function remember(name, value) {
  try {
    localStorage.setItem(`mlmc-${name}`, JSON.stringify(value));
  } catch {
    // The choice lasts until the page is closed.
  }
}
