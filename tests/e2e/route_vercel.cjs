// Usage: node route_vercel.cjs VERCEL_JSON PATH. Prints where Vercel's own compiled routes send that path.
const fs = require("node:fs");
const { getTransformedRoutes } = require("@vercel/routing-utils");

const [file, path] = process.argv.slice(2);
const { routes, error } = getTransformedRoutes(JSON.parse(fs.readFileSync(file)));
if (error) throw error;
const targetOf = ({ dest, headers }) => dest ?? headers?.Location;
const route = routes.find((each) => targetOf(each) && new RegExp(each.src).test(path));
console.log(route ? path.replace(new RegExp(route.src), targetOf(route)) : path);
