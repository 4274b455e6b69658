-- One row is a driver's duty on a date.
select coalesce(min(a.section), first.run) as first_section, coalesce(max(b.section), last.run) as last_section,
    spread_s
from derived.duties
left join derived.call_sections as a on (a.run, a.call) = (first.run, first.start_call)
left join derived.call_sections as b on (b.run, b.call) = (last.run, last.end_call)
where list_contains(dates, $date)
group by duty_number, first.run, last.run, spread_s
order by duty_number;
