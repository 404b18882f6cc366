import org.apache.commons.jexl2.JexlEngine;
import org.apache.commons.jexl2.MapContext;

public class Uses {
    public static void main(String[] args) throws Exception {
        System.out.println(new JexlEngine().createExpression("'tide'.length()").evaluate(new MapContext()));
    }
}
