-- One row is a figure from the simulation.
from syncline.simulations where plan_id = $plan_id order by service_date, measure;
