const { DateTime, Duration, Interval } = require("luxon");

const start = DateTime.fromISO("2020-02-29T10:00:00Z", { zone: "Europe/Paris" });
const end = start.plus(Duration.fromObject({ months: 1, hours: 3 })).startOf("week");
console.log(end.toFormat("yyyy LLL dd"), end.diff(start, ["days", "hours"]).toISO(), Interval.fromDateTimes(start, end).length("days"));
console.log(DateTime.fromFormat("3 May 2021", "d LLLL yyyy").toLocaleString(DateTime.DATE_FULL));
