package library.legacy;

import java.math.BigDecimal;
import library.model.Money;

public class Fees {
    public interface Rounding {
        long round(double amount);
    }

    public static class Upwards implements Rounding {
        @Override
        public long round(double amount) { return (long) Math.ceil(amount); }
    }

    private final Tariff tariff;
    private Rounding rounding;
    private int charged;

    public Fees(Tariff tariff) { this.tariff = tariff; }

    public void setRounding(Rounding rounding) { this.rounding = rounding; }

    void open() { charged = 0; }

    void shut() { System.out.println(charged + " fees"); }

    public void count() { charged++; }

    public Money of(int days) { return new Money(BigDecimal.valueOf(rounding.round(days * 0.1)), tariff.currency()); }
}
