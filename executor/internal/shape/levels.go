package shape

import (
	"bytes"
	"strconv"
	"strings"

	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// A level is a block that has, once each, the nodes that many parents may share. In their place a parent has a stub,
// which names the level and the node's uid. JoinLevels turns each stub into a link, which has the node's offset:
//
//	{"q":[{"Post.author":{"level.1":"0x2"}}],"level.1":[{"uid":"0x2","Author.name":"Ada"}]}
//	{"q":[{"Post.author":{>52            }}],"level.1":[{"uid":"0x2","Author.name":"Ada"}]}
//
// No JSON has that form, so a link is never mistaken for data.

// A link starts with one of these marks.
const (
	onlyLink   = '>' // no other link leads to the node
	sharedLink = '*'
)

// linked is a node of a level. Its first link is 0 until one is met.
type linked struct{ at, firstLink int }

// JoinLevels links the stubs in a reply to their nodes. It changes the reply, which only this package can then read.
func JoinLevels(reply []byte) (err error) {
	defer catch(&err)
	t := text(reply)
	levels := t.levels()
	// A quote inside a string has a backslash before it, so this is always the start of an object.
	stubStart := []byte(`{"` + plan.LevelPrefix)
	for at := 0; ; {
		distance := bytes.Index(t[at:], stubStart)
		if distance < 0 {
			return nil
		}
		stub := at + distance
		name, value := t.key(stub + 1)
		at = value
		nodes, isLevel := levels[string(name)]
		if !isLevel || t[value] != '"' {
			continue
		}
		at = t.end(value)
		target := nodes[string(t[value:at])]
		if target == nil {
			t.fail(stub, "a node that its level lacks")
		}
		t.writeLink(stub+1, at, target)
	}
}

// levels returns the nodes of each level, by the level's name and the node's quoted uid.
func (t text) levels() map[string]map[string]*linked {
	levels := map[string]map[string]*linked{}
	start, _ := t.token(0)
	for name, block := range t.members(start) {
		if !strings.HasPrefix(name, plan.LevelPrefix) {
			continue
		}
		nodes := map[string]*linked{}
		t.each(block, func(node int) {
			uid := t.member(node, "uid")
			if uid == 0 {
				t.fail(node, "no uid")
			}
			nodes[string(t[uid:t.end(uid)])] = &linked{at: node}
		})
		levels[name] = nodes
	}
	return levels
}

// writeLink replaces the bytes from start to end. The shortest stub has room for an offset of 14 digits.
func (t text) writeLink(start, end int, target *linked) {
	link := append(t[start:start:end], onlyLink)
	link = strconv.AppendInt(link, int64(target.at), 10)
	for i := start + len(link); i < end; i++ {
		t[i] = ' '
	}
	if target.firstLink == 0 {
		target.firstLink = start
		return
	}
	t[start] = sharedLink
	t[target.firstLink] = sharedLink
}

// node is an object that stands for a node of the graph.
type node struct {
	text text
	at   int
	// shared means that the reply may come to this very object many times.
	shared bool
}

// node returns the value at i or, if that is a link, the object that it leads to.
func (t text) node(i int) node {
	if t[i] != '{' || i+1 == len(t) || t[i+1] != onlyLink && t[i+1] != sharedLink {
		return node{text: t, at: i}
	}
	target := 0
	for _, digit := range t[i+2:] {
		if digit < '0' || digit > '9' {
			break
		}
		target = 10*target + int(digit-'0')
	}
	if target <= 0 || target >= len(t) {
		t.fail(i, "a link to nowhere")
	}
	return node{text: t, at: target, shared: t[i+1] == sharedLink}
}

// identity tells a shared node from all others, in whichever reply they are.
func (n node) identity() *byte { return &n.text[n.at] }
