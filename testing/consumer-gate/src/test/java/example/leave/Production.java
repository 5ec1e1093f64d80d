package example.leave;

import org.springframework.boot.SpringApplication;
import org.springframework.context.ConfigurableApplicationContext;

/** Starts the application twice, and has it do its work. */
public final class Production {
  public static void main(String[] arguments) {
    for (int start = 1; start <= 2; start++) {
      try (ConfigurableApplicationContext leave = SpringApplication.run(Leave.class, arguments)) {
        Office office = leave.getBean(Office.class);
        office.approve(office.ask("fourth", 5));
        System.out.println("Start " + start + " has booked " + office.daysOff());
      }
    }
  }
}
