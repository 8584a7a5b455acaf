package org.pgjcache.examples.shop;

import java.math.BigDecimal;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;

/** Raises the price of tea each time that it runs. */
@SpringBootApplication
public class ShopApplication {
  public static void main(String[] arguments) {
    try (var context = SpringApplication.run(ShopApplication.class, arguments)) {
      Products products = context.getBean(Products.class);
      System.out.println("Bestsellers: " + products.bestsellers(2));
      System.out.println("Tea costs " + products.price("tea"));
      products.reprice("tea", products.price("tea").add(new BigDecimal("0.25")));
      System.out.println("Tea now costs " + products.price("tea"));
    }
  }
}
