import org.springframework.expression.spel.standard.SpelExpressionParser;

public class Harmless {
    public static void main(String[] args) throws Exception {
        System.out.println(new SpelExpressionParser().parseRaw("'tide'.length()").toStringAST());
    }
}
