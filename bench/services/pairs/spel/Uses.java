import org.springframework.expression.spel.standard.SpelExpressionParser;

public class Uses {
    public static void main(String[] args) throws Exception {
        System.out.println(new SpelExpressionParser().parseExpression("'tide'.length()").getValue());
    }
}
