package library.legacy;

public class Tariff {
    private String currency;

    private Tariff() {}

    public static Tariff standard() { return new Tariff(); }

    public void setCurrency(String currency) { this.currency = currency; }

    String currency() { return currency; }
}
