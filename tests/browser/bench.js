// Prints the least seconds that a job of `sepinn::bench::seconds_of` takes in Chromium, of so many tries.

import { launch } from "./driver.js";

const [job, tries] = process.argv.slice(2);
const site = await launch();
const tab = await site.visit("preset=l-shape", { viewport: { width: 300, height: 200 } });
let seconds = Infinity;
for (let k = 0; k < Number(tries); k++) seconds = Math.min(seconds, await tab.call("seconds_of", job));
await site.close();
console.log(JSON.stringify({ seconds }));
