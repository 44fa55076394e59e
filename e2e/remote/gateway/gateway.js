// Serves a products subgraph, and Apollo's gateway over it and the subgraph at the given URL.
// It prints the gateway's URL, and ends when its standard input does.
import { ApolloGateway, IntrospectAndCompose, RemoteGraphQLDataSource } from "@apollo/gateway";
import { ApolloServer } from "@apollo/server";
import { ApolloServerPluginInlineTraceDisabled, ApolloServerPluginUsageReportingDisabled } from "@apollo/server/plugin/disabled";
import { startStandaloneServer } from "@apollo/server/standalone";
import { buildSubgraphSchema } from "@apollo/subgraph";
import { parse } from "graphql";

if (process.env.APOLLO_TELEMETRY_DISABLED !== "true") throw new Error("set APOLLO_TELEMETRY_DISABLED=true");

async function serve(options) {
  const plugins = [ApolloServerPluginUsageReportingDisabled(), ApolloServerPluginInlineTraceDisabled()];
  const listen = { host: "127.0.0.1", port: 0 };
  const context = async ({ req }) => ({ token: req.headers["x-auth"] });
  return (await startStandaloneServer(new ApolloServer({ ...options, plugins }), { listen, context })).url;
}

const products = [
  { upc: "p3", name: "Unreviewed", weight: 1 },
  { upc: "p2", name: "Kettle", weight: 900 },
  { upc: "p1", name: "Mug", weight: 300 },
];
const typeDefs = parse(`
  type Product @key(fields: "upc") { upc: ID! name: String weight: Int }
  extend type Draft @key(fields: "key") { key: String! @external }
  type Query { products: [Product] drafts: [Draft] }
`);
const resolvers = {
  Query: { products: () => products, drafts: () => [{ key: "his" }, { key: "hers" }] },
  Product: { __resolveReference: ({ upc }) => products.find((p) => p.upc === upc) },
};
const subgraphs = [
  { name: "products", url: await serve({ schema: buildSubgraphSchema({ typeDefs, resolvers }) }) },
  { name: "reviews", url: process.argv[2] },
];
const willSendRequest = ({ request, context }) => context.token && request.http.headers.set("x-auth", context.token);
const gateway = new ApolloGateway({
  supergraphSdl: new IntrospectAndCompose({ subgraphs }),
  buildService: ({ url }) => new RemoteGraphQLDataSource({ url, willSendRequest }),
});
console.log(await serve({ gateway }));
process.stdin.on("end", () => process.exit()).resume();
