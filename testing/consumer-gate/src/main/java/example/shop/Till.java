package example.shop;

import org.quartz.JobBuilder;
import org.quartz.Scheduler;
import org.quartz.SchedulerException;
import org.quartz.TriggerBuilder;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;

@Service
public class Till {
  private final Purchases purchases;
  private final Scheduler scheduler;
  private final JdbcTemplate jdbc;

  Till(Purchases purchases, Scheduler scheduler, JdbcTemplate jdbc) {
    this.purchases = purchases;
    this.scheduler = scheduler;
    this.jdbc = jdbc;
  }

  /** Hibernate sends the INSERT at the commit, when this method has returned. */
  @Transactional
  public long sell(String item) {
    Purchase purchase = new Purchase();
    purchase.item = item;
    return purchases.save(purchase).id;
  }

  public void shipSoon(long purchase) throws SchedulerException {
    scheduler.scheduleJob(
        JobBuilder.newJob(Shipping.class).usingJobData("purchase", purchase).build(),
        TriggerBuilder.newTrigger().startNow().build());
  }

  public boolean isShipped(long purchase) {
    return purchases.findById(purchase).orElseThrow().shipped;
  }

  public long sales() {
    return jdbc.queryForObject("SELECT count(*) FROM purchase", Long.class);
  }
}
