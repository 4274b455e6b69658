-- Expressions that several relations share.
create temp macro clock_text(seconds) as printf('%02d:%02d:%02d', seconds // 3600, seconds // 60 % 60, seconds % 60);

create temp macro clock_seconds(clock) as
    case when regexp_full_match(clock, '\d{1,2}:[0-5]\d(:[0-5]\d)?') then
        split_part(clock, ':', 1)::integer * 3600
        + split_part(clock, ':', 2)::integer * 60
        + coalesce(try_cast(split_part(clock, ':', 3) as integer), 0)
    end;

-- All but a twentieth, or all but one of several.
create temp macro nearly_all(part, whole) as part > whole / 2 and whole - part <= greatest(whole / 20, 1);

create temp macro whole_number(cell) as case when regexp_full_match(cell, '\d+(\.0*)?')
    then try_cast(cell as integer) end;

create temp macro finite_number(cell) as case when isfinite(try_cast(cell as double)) then try_cast(cell as double) end;

create temp macro feed_date(cell) as
    case when regexp_full_match(cell, '\d{8}|\d{4}-\d\d-\d\d')
        then try_strptime(cell, ['%Y%m%d', '%Y-%m-%d'])::date end;

create temp macro distance_m(lat_a, lon_a, lat_b, lon_b) as
    111320 * sqrt(pow(lat_a - lat_b, 2) + pow((lon_a - lon_b) * cos(radians(lat_a)), 2));

create temp macro span_text(start_s, end_s) as clock_text(start_s)[:-4] || '-' || clock_text(end_s)[:-4];

-- For two rows with a station and a position: whether they are one terminal.
create temp macro is_near(a, b) as a.station = b.station
    or coalesce(distance_m(a.lat, a.lon, b.lat, b.lon) <= 300, false);

create temp macro day_type(day) as greatest(isodow(day), 5);

-- A difference of two times of day, where either may have been written for the day before or after.
create temp macro around_the_clock(seconds) as seconds - 86400 * round(seconds / 86400);

-- A figure from `observations` values, drawn towards another that counts as `weight` of them.
create temp macro blended(own, observations, other, weight) as
    (coalesce(own * observations, 0) + other * weight) / (coalesce(observations, 0) + weight);

-- The calls that a limit can name. Where a run visits the stop more than once, it holds for each visit.
create temp macro arrival_at(stop) as 2 * stop;
create temp macro departure_at(stop) as 2 * stop + 1;
create temp macro its_start() as -1;
create temp macro its_end() as -2;
