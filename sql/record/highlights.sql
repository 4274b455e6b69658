-- What a summary says of the stored comparison or plan: counts, and those who gain and lose most on the clock.
with own as (
    select getvariable('plan_id')::integer as plan_id, getvariable('comparison_id')::integer as comparison_id
),
places as (
    select 'lines' as kind, line as name, if(riders_before > 0, riders_before, riders_after) as riders, saved_s, clock_saved_s
    from syncline.journey_cost_by_line as rows, own where rows.plan_id = own.plan_id or rows.comparison_id = own.comparison_id
    union all
    select unnest(['origins', 'hours']), unnest([origin_name, printf('%02d:00', hour)]), riders, saved_s, clock_saved_s
    from syncline.journey_costs as rows, own where rows.plan_id = own.plan_id or rows.comparison_id = own.comparison_id
),
summed as (
    select
        kind, name, round(sum(riders), 3) as people,
        round(weighted_avg(saved_s, riders), 3) as mean_s, round(weighted_avg(clock_saved_s, riders), 3) as clock_s
    from places group by all
)
select kind, name, people as riders, mean_s as saved_s, clock_s as clock_saved_s from summed
where abs(clock_s) >= 0.5
qualify row_number() over (partition by kind, clock_s > 0 order by abs(people * clock_s) desc, name) <= 3
order by kind, people * clock_s desc, name;
