import java.util.HashMap;
import org.apache.commons.collections.TransformerUtils;
import org.apache.commons.collections.map.LazyMap;

public class Uses {
    public static void main(String[] args) throws Exception {
        System.out.println(LazyMap.decorate(new HashMap<>(), TransformerUtils.invokerTransformer("length")).get("tide"));
    }
}
