package example.shop;

import static org.awaitility.Awaitility.await;

import org.springframework.boot.SpringApplication;
import org.springframework.context.ConfigurableApplicationContext;

/** Starts the application twice, and has it do its work. */
public final class Production {
  public static void main(String[] arguments) throws Exception {
    for (int start = 1; start <= 2; start++) {
      try (ConfigurableApplicationContext shop = SpringApplication.run(Shop.class, arguments)) {
        Till till = shop.getBean(Till.class);
        long purchase = till.sell(shop.getBean(Products.class).findByName("kettle").get(0).name);
        till.shipSoon(purchase);
        await().until(() -> till.isShipped(purchase));
        System.out.println("Start " + start + " has sold " + till.sales());
      }
    }
  }
}
