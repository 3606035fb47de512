// Usage: node route_vercel.cjs VERCEL_JSON PATH. Prints where Vercel's own compiled routes send that path.
const fs = require("node:fs");
const { getTransformedRoutes } = require("@vercel/routing-utils");

const [file, path] = process.argv.slice(2);
const { routes, error } = getTransformedRoutes(JSON.parse(fs.readFileSync(file)));
if (error) throw error;
const route = routes.find(({ src, dest }) => dest && new RegExp(src).test(path));
console.log(route ? path.replace(new RegExp(route.src), route.dest) : path);
