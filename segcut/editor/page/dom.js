// Names come from files and from people, so they reach the page only as textContent or value.

export const $ = (id) => document.getElementById(id);
export const all = (selector) => [...document.querySelectorAll(selector)];
