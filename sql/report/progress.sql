-- One row is a step of the search.
select step, round(best_cost, 1) as cost from syncline.search_progress where plan_id = $plan_id order by step;
