import org.apache.commons.jexl2.JexlEngine;

public class Harmless {
    public static void main(String[] args) throws Exception {
        System.out.println(new JexlEngine().createScript("high - low").getVariables());
    }
}
