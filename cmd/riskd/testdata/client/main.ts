// This is a user's program. It is compiled beside a client that @hey-api/openapi-ts has made from the contract.
// It fits a model to the prices of a request file, and prints the model's VaR as JSON.
import given from "./request.json";
import { computeVar, createModel } from "./riskd";
import { client } from "./riskd/client.gen";

declare const process: { argv: string[] };

async function main() {
  client.setConfig({ baseUrl: process.argv[2] });
  const fit = await createModel({
    body: { name: "desk", data: given.data, spec: { volatility: { type: "gjr" } } },
    throwOnError: true,
  });
  const risk = await computeVar({
    path: { ref: fit.data.id },
    body: { confidence: [0.975], value: 1e6 },
    throwOnError: true,
  });
  console.log(JSON.stringify(risk.data.results));
}

main();
