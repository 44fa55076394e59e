// Walks connections with Apollo Client's relayStylePagination, and prints each state of its cache as JSON.
import { ApolloClient, gql, HttpLink, InMemoryCache } from "@apollo/client";
import { relayStylePagination } from "@apollo/client/utilities";

const page = "edges { cursor node { id text } } pageInfo { hasNextPage hasPreviousPage startCursor endCursor } totalCount";
const paging = "order: {asc: text}, first: $first, after: $after, last: $last, before: $before";
const declared = "query ($first: Int, $after: String, $last: Int, $before: String)";
const root = { query: gql(`${declared} { pageLeaf(filter: {tree: {name: {eq: "oak"}}}, ${paging}) { ${page} } }`), of: (data) => data.pageLeaf };
const edge = { query: gql(`${declared} { getTree(name: "oak") { id leavesConnection(${paging}) { ${page} } } }`), of: (data) => data.getTree.leavesConnection };

// walk fetches pages of two. Between, if given, runs after the first.
async function walk({ query, of }, forwards, between) {
  const merged = relayStylePagination(["filter", "order"]);
  const client = new ApolloClient({
    link: new HttpLink({ uri: process.argv[2] }),
    cache: new InMemoryCache({ typePolicies: { Query: { fields: { pageLeaf: merged } }, Tree: { fields: { leavesConnection: merged } } } }),
  });
  const variables = forwards ? { first: 2 } : { last: 2 };
  const watched = client.watchQuery({ query, variables });
  const watching = watched.subscribe(() => {});
  await watched.refetch();
  const states = [];
  while (states.length < 10) {
    const { edges, pageInfo, totalCount } = of(client.readQuery({ query, variables }));
    states.push(`${edges.map(({ node }) => node.text).join("")}/${totalCount}`);
    if (!(forwards ? pageInfo.hasNextPage : pageInfo.hasPreviousPage)) break;
    if (between && states.length === 1) await client.mutate({ mutation: gql(between) });
    await watched.fetchMore({ variables: forwards ? { after: pageInfo.endCursor } : { before: pageInfo.startCursor } });
  }
  watching.unsubscribe();
  return states.join(" ");
}

// The cursor's own row goes, and one comes on each side of it.
const change = `mutation {
  deleteLeaf(filter: {text: {eq: "b"}}) { numUids }
  addLeaf(input: [{text: "A", tree: {name: "oak"}}, {text: "f", tree: {name: "oak"}}]) { numUids }
}`;

console.log(
  JSON.stringify({
    forwards: await walk(root, true),
    backwards: await walk(root, false),
    edge: await walk(edge, true),
    changing: await walk(root, true, change),
  }),
);
