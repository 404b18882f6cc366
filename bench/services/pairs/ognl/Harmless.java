import ognl.Ognl;

public class Harmless {
    public static void main(String[] args) throws Exception {
        System.out.println(Ognl.parseExpression("high - low") != null);
    }
}
