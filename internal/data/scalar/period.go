package scalar

import (
	"fmt"
	"regexp"
	"sync"
	"time"
	_ "time/tzdata" // A minimal image has no zone files.
)

// PeriodUnits are the values of the enum DatePeriod.
var PeriodUnits = []string{"YEAR", "QUARTER", "MONTH", "WEEK", "DAY", "HOUR"}

// Period cuts time into years, months or another of the [PeriodUnits], by the clocks of one zone.
type Period struct {
	Unit string
	Zone *time.Location
}

// zoneName is the form of an IANA name. It keeps out paths, and the other files of a system's zone folder.
var zoneName = regexp.MustCompile(`^[A-Z][\w+-]*(/[A-Z][\w+-]*)*$`)

// zones holds each zone that has been loaded, by its name.
var zones sync.Map

// Zone returns the time zone that has an IANA name.
func Zone(name string) (*time.Location, error) {
	if stored, found := zones.Load(name); found {
		zone, _ := stored.(*time.Location)
		return zone, nil
	}
	// To Go, "Local" is the zone of whichever machine answers.
	if name != "Local" && zoneName.MatchString(name) {
		if zone, err := time.LoadLocation(name); err == nil {
			zones.Store(name, zone)
			return zone, nil
		}
	}
	return nil, fmt.Errorf("%.60q is not the IANA name of a time zone, such as Europe/Berlin", name)
}

// Start returns the first instant of the period that holds a DateTime, with the zone's offset at that instant.
func (p *Period) Start(v Value) Value {
	start := p.start(time.Unix(v.Int, 0).In(p.Zone))
	// Before standard time an offset had seconds, which RFC 3339 cannot write.
	if offset := offsetOf(start); offset%60 != 0 {
		start = start.In(time.FixedZone("", offset-offset%60))
	}
	return OfTime(start)
}

func (p *Period) start(t time.Time) time.Time {
	year, month, day := t.Date()
	switch p.Unit {
	case "YEAR":
		month, day = time.January, 1
	case "QUARTER":
		month, day = month-(month-1)%3, 1
	case "MONTH":
		day = 1
	case "WEEK":
		daysSinceMonday := (int(t.Weekday()) + 6) % 7
		day -= daysSinceMonday
	case "HOUR":
		return startOfHour(t)
	}
	return p.startOfDay(year, month, day)
}

// startOfHour keeps apart the two hours that have one name when the clocks go back.
func startOfHour(t time.Time) time.Time {
	start := t.Add(-time.Duration(t.Minute())*time.Minute - time.Duration(t.Second())*time.Second)
	if offsetOf(start) != offsetOf(t) { // the clocks changed within this hour
		start, _ = t.ZoneBounds()
	}
	return start
}

// startOfDay returns the first instant of a date. It does not leave that to [time.Date],
// which makes no promise where the clocks skip midnight or show it twice.
func (p *Period) startOfDay(year int, month time.Month, day int) time.Time {
	midnightUTC := time.Date(year, month, day, 0, 0, 0, 0, time.UTC).In(p.Zone)
	midnight := func(offset int) time.Time { return midnightUTC.Add(-time.Duration(offset) * time.Second) }
	before := offsetOf(midnightUTC.Add(-24 * time.Hour))
	after := offsetOf(midnightUTC.Add(24 * time.Hour))
	for _, offset := range []int{before, after} {
		if start := midnight(offset); offsetOf(start) == offset {
			return start
		}
	}
	// The clocks skipped midnight, so the day began when they changed.
	start, _ := midnight(before).ZoneBounds()
	return start
}

func offsetOf(t time.Time) int {
	_, seconds := t.Zone()
	return seconds
}
