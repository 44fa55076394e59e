package property

import (
	"fmt"
	"testing"
	"time"
)

func isDate(f *field) bool { return isSingle(f) && f.domain == moments }

func (g generator) periodKey(f *field) object {
	by := object{"field": enum(f.name), "per": enum(pick(g.Rand, []string{"YEAR", "QUARTER", "MONTH", "WEEK", "DAY", "HOUR"}))}
	if g.chance(75) {
		by["timeZone"] = pick(g.Rand, []string{"Europe/Berlin", "America/Sao_Paulo", "America/Havana", "Asia/Kathmandu", "Pacific/Kiritimati"})
	}
	return by
}

// inPeriod returns the key of a value under an entry of by. It walks back for as long as the clock shows the same period.
func inPeriod(value any, by object) any {
	at, isTime := value.(time.Time)
	if !isTime || by["per"] == nil {
		return value
	}
	name, _ := by["timeZone"].(string)
	zone, err := time.LoadLocation(name)
	if err != nil {
		panic(err)
	}
	period := func(t time.Time) string {
		t = t.In(zone)
		switch by["per"] {
		case enum("QUARTER"):
			return fmt.Sprint(t.Year(), (int(t.Month())+2)/3)
		case enum("WEEK"):
			return fmt.Sprint(t.ISOWeek())
		}
		return t.Format(map[any]string{enum("YEAR"): "2006", enum("MONTH"): "2006-01", enum("DAY"): "2006-01-02", enum("HOUR"): "2006-01-02 15 -0700"}[by["per"]])
	}
	start := at.Truncate(time.Minute)
	for _, step := range []time.Duration{240 * time.Hour, 12 * time.Hour, 30 * time.Minute, time.Minute} {
		for period(start.Add(-step)) == period(at) {
			start = start.Add(-step)
		}
	}
	return start.In(zone)
}

func TestRandomGroupsByPeriod(t *testing.T) {
	tr := newTrial(t, *seed, smallGraph)
	at := fieldOf("Post", "at")
	for i := 0; i < *queries/10 && (!t.Failed() || *keepGoing); i++ {
		typ, by, key := "Post", tr.periodKey(at), selection{name: "at"}
		if tr.chance(50) {
			typ, by, key = "User", object{"pinned": by}, selection{name: "pinned", fields: []selection{key}}
		}
		args := tr.maybeFilter(object{"by": []any{by}}, typ, 1)
		tr.check(t, selection{name: "group" + typ, args: args, fields: []selection{tr.totals("aggregate", typ, nil), {name: "key", alias: "key0", fields: []selection{key}}}})
	}
}
