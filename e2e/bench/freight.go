package main

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// The freight graph has what real data has: hubs, nodes without links, and two edges between the same types.
const freightSchema = `
type Region { name: String! @id  ports: [Port] @hasInverse(field: region) }
type Port { name: String! @search(by: [exact])  depth: Int @search  region: Region
	outbound: [Lane] @hasInverse(field: from)  inbound: [Lane] @hasInverse(field: to) }
type Carrier { name: String! @search(by: [exact])  lanes: [Lane] @hasInverse(field: carrier) }
type Lane { name: String! @search(by: [exact])  miles: Int @search  shared: Boolean @search  cargo: [String] @search(by: [exact])
	carrier: Carrier  from: Port  to: Port }`

const (
	regions  = 200
	ports    = 8000
	carriers = 6000
	lanes    = 66_000
)

// skewed picks below n, so that the first few get most picks.
func skewed(r *rand.Rand, n int) int { return int(float64(n) * math.Pow(r.Float64(), 2)) }

func writeFreight(t *triples) {
	r := rand.New(rand.NewPCG(2, 2))
	named := func(typ, name string) node {
		n := t.node(typ)
		t.value(n, typ+".name", name)
		return n
	}
	mostlyLink := func(from node, pred, back string, to node) {
		if r.IntN(150) > 0 {
			t.pair(from, pred, back, to)
		}
	}
	var regionNodes, portNodes, carrierNodes []node
	for i := range regions {
		regionNodes = append(regionNodes, named("Region", fmt.Sprint("region", i)))
	}
	for i := range ports {
		port := named("Port", fmt.Sprintf("%04d port%d", i*7919%ports, i))
		portNodes = append(portNodes, port)
		t.value(port, "Port.depth", skewed(r, 1000))
		region := skewed(r, regions)
		if i%100 == 99 && i < carriers/10 { // the home of a local carrier
			region = 5
		}
		mostlyLink(port, "Port.region", "Region.ports", regionNodes[region])
	}
	for i := range carriers {
		carrierNodes = append(carrierNodes, named("Carrier", fmt.Sprint("carrier", i)))
	}
	for i := range lanes {
		lane := named("Lane", fmt.Sprintf("lane%05d", i))
		carrier, from := skewed(r, carriers/10), skewed(r, ports*2/5)
		if carrier%20 == 19 { // a local carrier
			from = carrier
		}
		t.value(lane, "Lane.miles", r.IntN(12_000))
		t.value(lane, "Lane.shared", r.IntN(5) == 0)
		for range 1 + r.IntN(2) {
			t.value(lane, "Lane.cargo", fmt.Sprint("cargo", skewed(r, 100)))
		}
		mostlyLink(lane, "Lane.carrier", "Carrier.lanes", carrierNodes[carrier])
		mostlyLink(lane, "Lane.from", "Port.outbound", portNodes[from])
		mostlyLink(lane, "Lane.to", "Port.inbound", portNodes[skewed(r, ports*2/5)])
	}
}

const (
	portNames = ` { name: Port.name }`
	laneNames = ` { name: Lane.name }`
	ofPorts   = `q(func: uid(v)) @filter(type(Port))` + portNames
	ofLanes   = `q(func: uid(v)) @filter(type(Lane))` + laneNames
	carried   = `var(func: eq(Carrier.name, "carrier4")) { l as Carrier.lanes } `
)

func inRegion(i int) string { return fmt.Sprintf(`{region: {name: {eq: "region%d"}}}`, i) }

func portsOf(region int, fields string) string {
	return fmt.Sprintf(`var(func: eq(Region.name, "region%d")) { %s } `, region, fields)
}

// As a person who knows the data would, this DQL takes every link to lead to a node.
var freightQuestions = []question{
	{
		id: "h1", title: "three edges from one name",
		graphql: `{ q: queryPort(filter: {outbound: {to: ` + inRegion(190) + `}}) { name } }`,
		dql:     []string{portsOf(190, `Region.ports { Port.inbound { v as Lane.from } }`) + ofPorts},
	},
	{
		id: "h2", title: "both ends of an edge",
		graphql: `{ q: queryLane(filter: {from: ` + inRegion(3) + `, to: ` + inRegion(9) + `}) { name } }`,
		dql:     []string{portsOf(3, `Region.ports { l as Port.outbound }`) + portsOf(9, `Region.ports { v as Port.inbound @filter(uid(l)) }`) + ofLanes},
	},
	{
		id: "h3", title: "filter on a hub's edge",
		graphql: `{ q: queryPort(filter: {name: {eq: "0000 port0"}}) { outbound(filter: {to: ` + inRegion(10) + `}) { name } } }`,
		dql: []string{portsOf(10, `Region.ports { v as Port.inbound }`) +
			`q(func: eq(Port.name, "0000 port0")) @filter(type(Port)) { Port.outbound @filter(uid(v))` + laneNames + ` }`},
	},
	{
		id: "h4", title: "none, in one region",
		graphql: `{ q: queryPort(filter: {region: {name: {eq: "region10"}}, outboundNone: {}}) { name } }`,
		dql:     []string{portsOf(10, `v as Region.ports @filter(NOT has(Port.outbound))`) + ofPorts},
	},
	{
		id: "h5", title: "some and every",
		graphql: `{ q: queryCarrier(filter: {lanes: {}, lanesEvery: {from: ` + inRegion(5) + `}}) { name } }`,
		dql: []string{portsOf(5, `Region.ports { l as Port.outbound }`) + `var(func: uid(l)) { c as Lane.carrier }
			other as var(func: uid(c)) @cascade { Carrier.lanes @filter(NOT uid(l)) { uid } }
			q(func: uid(c)) @filter(NOT uid(other) AND type(Carrier)) { name: Carrier.name }`},
	},
	{
		id: "h6", title: "count condition, in one region",
		graphql: `{ q: queryPort(filter: {region: {name: {eq: "region2"}}, outboundAggregate: {count: {ge: 20}}}) { name } }`,
		dql:     []string{portsOf(2, `v as Region.ports @filter(ge(count(Port.outbound), 20))`) + ofPorts},
	},
	{
		id: "h7", title: "count of matching children",
		graphql: `{ q: queryPort(filter: {outboundAggregate: {filter: {carrier: {name: {eq: "carrier4"}}}, count: {ge: 3}}}) { name } }`,
		dql: []string{carried + `var(func: uid(l)) { p as Lane.from } var(func: uid(p)) { n as count(Port.outbound @filter(uid(l))) }
			q(func: uid(p)) @filter(ge(val(n), 3) AND type(Port))` + portNames},
	},
	{
		id: "h8", title: "maximum above a bound",
		graphql: `{ q: queryRegion(filter: {portsAggregate: {depthMax: {gt: 990}}}) { name } }`,
		dql:     []string{`var(func: gt(Port.depth, 990)) { v as Port.region } q(func: uid(v)) @filter(type(Region)) { name: Region.name }`},
	},
	{
		id: "h9", title: "sorted page, broad filter",
		graphql: `{ q: queryPort(filter: {outbound: {shared: false}}, order: {asc: name}, first: 20) { name } }`,
		dql: []string{`w as var(func: type(Port), orderasc: Port.name, first: 100)
			v as var(func: uid(w)) @cascade { Port.outbound @filter(eq(Lane.shared, false)) { uid } }
			q(func: uid(v), orderasc: Port.name, first: 20)` + portNames},
	},
	{
		id: "h10", title: "order by a parent's name",
		graphql: `{ q: queryLane(order: {to: {asc: name}}, first: 20) { name } }`,
		dql:     []string{`q(func: type(Port), orderasc: Port.name, first: 1) { Port.inbound(first: 20) @filter(type(Lane))` + laneNames + ` }`},
	},
	{
		id: "h11", title: "top 10 by a count",
		graphql: `{ q: queryPort(order: {inboundAggregate: {desc: count}}, first: 10) { name } }`, ties: true,
		dql: []string{`var(func: has(Port.inbound)) { n as count(Port.inbound) } q(func: uid(n), orderdesc: val(n), first: 10) @filter(type(Port))` + portNames},
	},
	{
		id: "h12", title: "largest groups across an edge",
		graphql: `{ q: groupLane(by: {carrier: {field: name}}, order: {desc: count}, first: 3) { key { carrier { name } } } }`,
		dql: []string{`var(func: has(Carrier.lanes)) { n as count(Carrier.lanes) } all(func: type(Lane)) { count(uid) }
			q(func: uid(n), orderdesc: val(n), first: 3) { name: Carrier.name }`},
	},
	{
		id: "h13", title: "a shared parent's list", native: true,
		graphql: `{ q: queryLane(first: 300) { name carrier { name lanes { name } } } }`,
		dql: []string{`q(func: type(Lane), first: 300) {
			name: Lane.name Lane.carrier { name: Carrier.name Carrier.lanes` + laneNames + ` } }`},
	},
	{
		id: "h14", title: "a shared parent's total", native: true,
		graphql: `{ q: queryLane(first: 1000) { name carrier { lanesAggregate { name: nameMax } } } }`,
		dql: []string{`l as var(func: type(Lane), first: 1000) { Lane.carrier { Carrier.lanes { n as Lane.name } m as max(val(n)) } }
			q(func: uid(l)) { name: Lane.name Lane.carrier { name: val(m) } }`},
	},
	{
		id: "h15", title: "first page under one parent",
		graphql: `{ q: queryLane(filter: {carrier: {name: {eq: "carrier0"}}, shared: true}, first: 20) { name } }`,
		dql: []string{`var(func: eq(Carrier.name, "carrier0")) { l as Carrier.lanes(first: 200) }
			q(func: uid(l), first: 20) @filter(eq(Lane.shared, true) AND type(Lane))` + laneNames},
	},
	{
		id: "h16", title: "order across two edges",
		graphql: `{ q: queryLane(order: {to: {region: {asc: name}}}, first: 20) { name } }`,
		dql: []string{`var(func: type(Region), orderasc: Region.name, first: 1) { Region.ports { l as Port.inbound } }
			v as var(func: uid(l), first: 20) ` + ofLanes},
	},
	{
		id: "h17", title: "groups across two edges",
		graphql: `{ q: groupLane(by: {to: {region: {field: name}}}, order: {desc: count}, first: 3) { key { to { region { name } } } } }`,
		dql: []string{`var(func: type(Region)) { Region.ports { c as count(Port.inbound) } n as sum(val(c)) } all(func: type(Lane)) { count(uid) }
			q(func: uid(n), orderdesc: val(n), first: 3) { name: Region.name }`},
	},
	{
		id: "h18", title: "a count and every",
		graphql: `{ q: queryCarrier(filter: {lanesAggregate: {count: {ge: 50}}, lanesEvery: {from: ` + inRegion(5) + `}}) { name } }`,
		dql: []string{portsOf(5, `Region.ports { l as Port.outbound { c as Lane.carrier } }`) + `m as var(func: uid(c)) @filter(ge(count(Carrier.lanes), 50))
			other as var(func: uid(m)) @cascade { Carrier.lanes @filter(NOT uid(l)) { uid } }
			q(func: uid(m)) @filter(NOT uid(other) AND type(Carrier)) { name: Carrier.name }`},
	},
	{
		id: "h19", title: "falling order, broad filter",
		graphql: `{ q: queryLane(filter: {to: {depth: {ge: 100}}}, order: {desc: name}, first: 20) { name } }`,
		dql: []string{`v as var(func: ge(Lane.name, "lane65940")) @cascade { Lane.to @filter(ge(Port.depth, 100)) { uid } }
			q(func: uid(v), orderdesc: Lane.name, first: 20) @filter(type(Lane))` + laneNames},
	},
}
