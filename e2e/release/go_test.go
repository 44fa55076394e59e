package release

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

const module = "github.com/gql2dql/gql2dql"

// isPublic reports whether a program in another module can import a package of this one.
func isPublic(path, name string) bool {
	below, isOurs := strings.CutPrefix(path+"/", module+"/")
	folders := strings.Split(below, "/")
	return isOurs && name != "main" && folders[0] != "e2e" && !slices.Contains(folders, "internal")
}

// The go command lists the packages, so a new public one is guarded from its first day.
func TestExportedGoNames(t *testing.T) {
	list := exec.Command("go", "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Name}} {{.Export}}", module+"/...")
	list.Stderr = os.Stderr
	listed, err := list.Output()
	harness.Must(t, err)
	compiled, public := map[string]string{}, []string{}
	for line := range strings.Lines(string(listed)) {
		parts := strings.SplitN(strings.TrimRight(line, "\r\n"), " ", 3)
		path, name, exportFile := parts[0], parts[1], parts[2]
		compiled[path] = exportFile
		if isPublic(path, name) {
			public = append(public, path)
		}
	}
	loader := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })
	var names []string
	for _, path := range public {
		pkg, err := loader.Import(path)
		harness.Must(t, err)
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				names = append(names, describe(pkg.Name()+"."+name, object)...)
			}
		}
	}
	keeps(t, "go.txt", names)
}

// describe lists the facts about a name that a program can depend on.
func describe(name string, object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("%s const %s = %s", name, spell(object.Type()), object.Val())}
	case *types.TypeName:
		return describeType(name, types.Unalias(object.Type()), object.Pkg().Scope())
	}
	return []string{name + " " + spell(object.Type())}
}

func describeType(name string, t types.Type, scope *types.Scope) (facts []string) {
	switch under := t.Underlying().(type) {
	case *types.Struct:
		facts = append(facts, name+" struct")
		if types.Comparable(t) {
			facts = append(facts, name+" is comparable")
		}
		for i := range under.NumFields() {
			if f := under.Field(i); f.Exported() {
				facts = append(facts, strings.TrimSpace(fmt.Sprintf("%s.%s %s %s", name, f.Name(), spell(f.Type()), under.Tag(i))))
			}
		}
	case *types.Interface:
		// One more method would break an implementation, so they share a line.
		var methods []string
		for m := range under.Methods() {
			if m.Exported() {
				methods = append(methods, m.Name()+" "+spell(m.Type()))
			}
		}
		return []string{name + " interface {" + strings.Join(methods, "; ") + "}"}
	default:
		facts = append(facts, name+" "+spell(under))
	}
	for star, receiver := range map[string]types.Type{"": t, "*": types.NewPointer(t)} {
		for m := range types.NewMethodSet(receiver).Methods() {
			if m.Obj().Exported() {
				facts = append(facts, fmt.Sprintf("%s%s.%s %s", name, star, m.Obj().Name(), spell(m.Type())))
			}
		}
	}
	// A type with unexported methods is accepted where an interface of its package is.
	for _, other := range scope.Names() {
		object := scope.Lookup(other)
		if in, is := object.Type().Underlying().(*types.Interface); is && object.Exported() && types.Implements(t, in) {
			facts = append(facts, name+" implements "+other)
		}
	}
	return facts
}

// spell leaves out the names of parameters, which no caller depends on.
func spell(t types.Type) string {
	signature, isFunc := t.(*types.Signature)
	if !isFunc {
		return types.TypeString(t, (*types.Package).Name)
	}
	unnamed := func(tuple *types.Tuple) *types.Tuple {
		var vars []*types.Var
		for v := range tuple.Variables() {
			vars = append(vars, types.NewParam(token.NoPos, nil, "", v.Type()))
		}
		return types.NewTuple(vars...)
	}
	bare := types.NewSignatureType(nil, nil, nil, unnamed(signature.Params()), unnamed(signature.Results()), signature.Variadic())
	return types.TypeString(bare, (*types.Package).Name)
}
