package example.shop;

import org.quartz.Job;
import org.quartz.JobExecutionContext;
import org.springframework.beans.factory.annotation.Autowired;

public class Shipping implements Job {
  @Autowired Purchases purchases;

  @Override
  public void execute(JobExecutionContext job) {
    Purchase purchase =
        purchases.findById(job.getMergedJobDataMap().getLong("purchase")).orElseThrow();
    purchase.shipped = true;
    purchases.save(purchase);
  }
}
