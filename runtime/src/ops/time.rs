//! Dates and times of day, on the `jiff` crate. A time is a Float of seconds since 1970.

use super::display::{float_text, quote};
use crate::builtin::Parameter;
use crate::fault::fail;
use crate::{Fault, Outcome, Permission, Runtime, Str, Tag, Value};
use jiff::Timestamp;
use jiff::fmt::strtime::{BrokenDownTime, Config, PosixCustom};
use jiff::tz::{Offset, TimeZone, TimeZoneDatabase};

/// A Float of today's size has no finer steps than about a quarter of one of these.
const MICROSECONDS_PER_SECOND: f64 = 1e6;

/// The calendar repeats after so many years, which have so many seconds. The crate's times end a day before
/// 9999-12-31, which data often uses for "never", so the last year is worked out one cycle earlier.
const CYCLE_YEARS: i16 = 400;
const CYCLE_SECONDS: f64 = 146_097.0 * 86_400.0;
const LAST_YEAR: i16 = 9999;

fn seconds_of(time: Timestamp) -> f64 {
    time.as_duration().as_secs_f64()
}

pub fn now(rt: &mut Runtime) -> Outcome<f64> {
    rt.journal.once_for_float(|| seconds_of(Timestamp::now()))
}

/// The system's time zones, or for a program that may not use files, those that it carries.
fn zones(rt: &Runtime) -> TimeZoneDatabase {
    if rt.settings.permissions.allow(Permission::Files) { jiff::tz::db().clone() } else { TimeZoneDatabase::bundled() }
}

/// The zone with this name, or the local one for NULL.
fn zone_named(rt: &Runtime, name: Value) -> Outcome<TimeZone> {
    match Str::accept(name).map(|name| zones(rt).get(name.text())) {
        Some(Ok(zone)) => Ok(zone),
        None if name.tag() == Tag::Null && rt.settings.permissions.allow(Permission::Environment) => {
            Ok(TimeZone::system())
        }
        None if name.tag() == Tag::Null => {
            fail!("{}, which has the local time zone; name a zone, such as \"UTC\"", Permission::Environment.refusal())
        }
        _ => fail!("there is no time zone {}; a zone is \"UTC\", or a name such as \"Asia/Tokyo\"", quote(rt, name)),
    }
}

fn fields_of(seconds: f64, zone: TimeZone) -> Option<BrokenDownTime> {
    let microseconds = Some((seconds * MICROSECONDS_PER_SECOND).round()).filter(|count| count.is_finite())?;
    if let Ok(time) = Timestamp::from_microsecond(microseconds as i64) {
        return Some((&time.to_zoned_datetime(zone)).into());
    }
    let earlier = Timestamp::from_second((seconds - CYCLE_SECONDS) as i64).ok()?.to_zoned_datetime(zone);
    let mut fields = BrokenDownTime::from(&earlier);
    fields.set_timestamp(None);
    fields.set_year(Some(earlier.year() + CYCLE_YEARS)).ok().map(|()| fields)
}

pub fn format(rt: &mut Runtime, seconds: f64, pattern: Str, zone: Value) -> Outcome<Str> {
    let Some(fields) = fields_of(seconds, zone_named(rt, zone)?) else {
        fail!("the time {} is not within the years -{LAST_YEAR} to {LAST_YEAR}", float_text(seconds));
    };
    match fields.to_string_with_config(&Config::new().custom(PosixCustom::new()), pattern.text()) {
        Ok(text) => Str::new(rt, &text),
        Err(error) => fail!("cannot write a time as {}: {error}", quote(rt, pattern.into())),
    }
}

pub fn parse(rt: &mut Runtime, text: Str, pattern: Str, zone: Value) -> Outcome<f64> {
    let zone = zone_named(rt, zone)?;
    let time = read_fields(text.text(), pattern.text()).and_then(|fields| resolve(fields, &zone, &zones(rt)));
    time.map_err(|error| {
        let [text, pattern] = [text, pattern].map(|it| quote(rt, it.into()));
        Fault::error(format_args!("cannot read {text} as a time like {pattern}: {error}"))
    })
}

/// As in C's `strptime`, `%z` also takes `+01:00` and `Z`.
fn read_fields(text: &str, pattern: &str) -> Result<BrokenDownTime, jiff::Error> {
    let with_offset_as = |form| BrokenDownTime::parse(pattern.replace("%z", form), text);
    BrokenDownTime::parse(pattern, text).or_else(|error| {
        with_offset_as("%:z").or_else(|_| {
            let mut fields = with_offset_as("Z").map_err(|_| error)?;
            fields.set_offset(Some(Offset::UTC));
            Ok(fields)
        })
    })
}

fn resolve(mut fields: BrokenDownTime, zone: &TimeZone, zones: &TimeZoneDatabase) -> Result<f64, jiff::Error> {
    if fields.year() == Some(LAST_YEAR) {
        fields.set_year(Some(LAST_YEAR - CYCLE_YEARS))?;
        return Ok(resolve(fields, zone, zones)? + CYCLE_SECONDS);
    }
    // A year or a month by itself stands for its first day.
    if fields.day().is_none() && fields.day_of_year().is_none() && fields.weekday().is_none() {
        fields.set_month(fields.month().or(Some(1)))?;
        fields.set_day(Some(1))?;
    }
    let time = match fields.iana_time_zone() {
        _ if fields.offset().is_some() || fields.timestamp().is_some() => fields.to_timestamp(),
        Some(_) => Ok(fields.to_zoned_datetime_with(zones)?.timestamp()),
        None => zone.to_timestamp(fields.to_datetime()?),
    };
    time.map(seconds_of)
}
