import java.util.HashMap;
import org.apache.commons.collections.TransformerUtils;
import org.apache.commons.collections.map.LazyMap;

public class Harmless {
    public static void main(String[] args) throws Exception {
        System.out.println(LazyMap.decorate(new HashMap<>(), TransformerUtils.constantTransformer(4)).get("tide"));
    }
}
