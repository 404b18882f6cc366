import org.apache.logging.log4j.core.pattern.NameAbbreviator;

public class Harmless {
    public static void main(String[] args) throws Exception {
        StringBuilder name = new StringBuilder();
        NameAbbreviator.getAbbreviator("1.").abbreviate("org.example.Tides", name);
        System.out.println(name);
    }
}
