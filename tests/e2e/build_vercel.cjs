// Usage: node build_vercel.cjs PROJECT OUTPUT. Builds the function as Vercel does and writes its bundle out.
const fs = require("node:fs");
const { build } = require("@vercel/python");
const { download, glob } = require("@vercel/build-utils");

async function main(workPath, output) {
  const { functions, build: options } = JSON.parse(fs.readFileSync(`${workPath}/vercel.json`));
  Object.assign(process.env, options.env);
  const { result } = await build({
    files: await glob("**", workPath),
    entrypoint: "api/chat_rooms.py",
    workPath,
    repoRootPath: workPath,
    config: { zeroConfig: true, functions },
    meta: { skipDownload: true },
  });
  const lambda = result.output;
  await download(lambda.files, output);
  fs.writeFileSync(`${output}.json`, JSON.stringify({ runtime: lambda.runtime, handler: lambda.handler }));
}

main(...process.argv.slice(2));
