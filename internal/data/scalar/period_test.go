package scalar

import (
	"testing"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

func TestTheStartOfAPeriod(t *testing.T) {
	for _, c := range []struct{ why, zone, unit, instant, want string }{
		{"a later year in the east", "Asia/Tokyo", "YEAR", "2023-12-31T16:00:00Z", "2024-01-01T00:00:00+09:00"},
		{"the offset is that of the start", "Europe/Berlin", "QUARTER", "2024-03-31T12:00:00Z", "2024-01-01T00:00:00+01:00"},
		{"the last quarter", "UTC", "QUARTER", "2024-12-31T23:59:59.9Z", "2024-10-01T00:00:00Z"},
		{"the value's own offset does not count", "UTC", "MONTH", "2024-03-01T01:00:00+02:00", "2024-02-01T00:00:00Z"},
		{"a Sunday ends its week", "UTC", "WEEK", "2023-01-01T10:00:00Z", "2022-12-26T00:00:00Z"},
		{"a Monday starts its week", "UTC", "WEEK", "2023-01-02T00:00:00Z", "2023-01-02T00:00:00Z"},
		{"before 1970", "UTC", "HOUR", "1969-12-31T23:59:59.5Z", "1969-12-31T23:00:00Z"},
		{"a day of 25 hours", "Europe/Berlin", "DAY", "2024-10-27T22:30:00Z", "2024-10-27T00:00:00+02:00"},
		{"the first hour of that name", "Europe/Berlin", "HOUR", "2024-10-27T00:30:00Z", "2024-10-27T02:00:00+02:00"},
		{"the second hour of that name", "Europe/Berlin", "HOUR", "2024-10-27T01:30:00Z", "2024-10-27T02:00:00+01:00"},
		{"an offset of 45 minutes", "Asia/Kathmandu", "HOUR", "2024-01-01T00:00:00Z", "2024-01-01T05:00:00+05:45"},
		{"a change by half an hour", "Australia/Lord_Howe", "HOUR", "2023-09-30T15:45:00Z", "2023-10-01T02:30:00+11:00"},
		{"no midnight, in the west", "America/Sao_Paulo", "DAY", "2018-11-04T12:00:00Z", "2018-11-04T01:00:00-02:00"},
		{"no midnight, in the east", "Asia/Beirut", "DAY", "2021-03-28T12:00:00Z", "2021-03-28T01:00:00+03:00"},
		{"midnight twice", "America/Havana", "DAY", "2023-11-05T05:30:00Z", "2023-11-05T00:00:00-04:00"},
		{"back from midnight", "America/Sao_Paulo", "DAY", "2019-02-17T12:00:00Z", "2019-02-17T00:00:00-03:00"},
		{"the day after one that was skipped", "Pacific/Apia", "DAY", "2011-12-30T12:00:00Z", "2011-12-31T00:00:00+14:00"},
		{"an offset with seconds", "Europe/Berlin", "YEAR", "1880-06-01T00:00:00Z", "1879-12-31T23:59:32+00:53"},
	} {
		zone, err := Zone(c.zone)
		if err != nil {
			t.Fatal(err)
		}
		v, err := Parse(model.DateTime, c.instant)
		if err != nil {
			t.Fatal(err)
		}
		period := Period{c.unit, zone}
		if got := period.Start(v).Text; got != c.want {
			t.Errorf("%s: got %s, want %s", c.why, got, c.want)
		}
	}
}

func TestOnlyAnIANANameIsAZone(t *testing.T) {
	for name, want := range map[string]bool{
		"Etc/GMT+5": true, "America/Port-au-Prince": true, "America/Argentina/La_Rioja": true,
		"": false, "Local": false, "localtime": false, "Europe": false, "Europe//Berlin": false, "../UTC": false, "Mars/Olympus": false, "+01:00": false,
	} {
		if _, err := Zone(name); (err == nil) != want {
			t.Errorf("%q: %v", name, err)
		}
	}
}
